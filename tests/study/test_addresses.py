import pytest

from netmig.study.addresses import conceal


@pytest.mark.parametrize(
    "text",
    [
        "https://host/data?get=group(P12)&for=county:*&key=SECRET",
        "https://host/a.csv?api_key=SECRET&year=2020",
        "https://host/a.csv?sv=2020&sig=SECRET",
        "https://host/a?X-Amz-Credential=SECRET&X-Amz-Signature=SECRET",
        "https://host/a?UserID=SECRET&access_token=SECRET&registrationkey=SECRET",
        "https://SECRET@host/a.csv",
        "url = 'https://host/a?key=SECRET' # was \"https://host/b?Key=SECRET\"",
        'url = """https://host/a?\\\n    key=SECRET"""',
        "https://host/a?key=***: the server answered 404",
    ],
)
@pytest.mark.parametrize("secret", ["hunter2", "p%40ss:w'rd"])
def test_keys_and_logins_are_starred_and_the_rest_is_kept(text, secret):
    assert conceal(text.replace("SECRET", secret)) == text.replace("SECRET", "***")


def test_a_long_random_value_is_taken_for_a_key_whatever_its_name():
    assert conceal("https://host/a?k=0123456789abcdef01234567") == "https://host/a?k=***"


@pytest.mark.parametrize(
    "text",
    [
        "https://host:8080/me@2020/a.csv?get=NAME,P012001,P012002,P012003&for=county:*",
        "https://me:${PASSWORD}@host/a?key=${KEY}: the server answered 404",
        'title = "Births & deaths"; key = "a"',
    ],
)
def test_what_holds_no_secret_is_left_as_it_is(text):
    assert conceal(text) == text
