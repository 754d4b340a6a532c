"""What the flows refuse, find out and send before any Prefect server is needed."""

import email
import socket

import pytest
from markdown_it import MarkdownIt

from listeners import Mailbox, listening
from netmig.audit.summary import RunSummary
from netmig.cli import invoke
from netmig.flows.artifact import summary_markdown
from netmig.flows.settings import prefect_is_configured


def test_an_api_in_dotenv_is_used_by_run_and_named_if_it_does_not_answer(new_office):
    with socket.socket() as unanswering:
        unanswering.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{unanswering.getsockname()[1]}/api"
        (new_office.folder / ".env").write_text(f"export PREFECT_API_URL={address}")
        run = new_office.start("run", new_office.study)
        assert run.finish() == 1
    assert f"{address} cannot be used" in run.output
    assert "Traceback" not in run.output
    assert not new_office.warehouse.exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--cron", "daily"], "--cron 'daily'"),
        (["--cron", "0 0 31 2 *"], "--cron '0 0 31 2 *'"),
        (["--cron", "0 6 * * *", "--timezone", "Europe/Pariss"], "Europe/Paris'?"),
        (["--cron", "0 6 * * *", "missing.toml"], "missing.toml"),
        (["--cron", "0 6 * * *", "--memory-limit", "lots"], "not a size"),
        (["--cron", "0 6 * * *", "--name", "a/b"], "--name"),
        (["--cron", "0 6 * * *", "--work-pool", "pool"], "PREFECT_API_URL"),
        (["--cron", "0 6 * * *", "--warehouse", "towns/deaths.csv"], "cannot be opened"),
        (["--cron", "0 6 * * *", "--warehouse", "towns/end.csv", "--work-pool", "p"], "be opened"),
        (["--cron", "0 6 * * *", "--notify-estimates"], "Give --notify"),
        (["--cron", "0 6 * * *", "--publish", "towns/end.csv"], "is a file"),
        (["--cron", "0 6 * * *", "--publish", "mysql://a:b@127.0.0.1/c"], "postgresql://USER"),
        (["--cron", "0 6 * * *", "--schema", "mine"], "Give --publish"),
        (["--cron", "0 6 * * *", "--timeout", "0"], "above 0"),
        (["--cron", "0 6 * * *", "--notify", "me@example.org"], "mail as mailtos://"),
        (["--cron", "0 6 * * *", "--notify", "${NOT_SET}"], "NOT_SET is not set"),
        (["--cron", "0 6 * * *", "--set", "method.direction=back"], "--set method.direction"),
        (["--cron", "0 6 * * *", "--set", "inputs.deaths.url=http://127.0.0.1/?key=a"], "${NAME}"),
        (["--cron", "0 6 * * *"], "Choose another with --port"),
    ],
)
def test_a_schedule_that_could_never_run_is_refused(new_office, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(new_office.root)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert invoke(["schedule", "towns", *words, "--port", port]) == 2
    assert cause in capsys.readouterr().err


def test_a_users_text_stays_text_in_the_artifact():
    text = "<img src=x> ![a](b) `` | \n# c"
    summary = RunSummary(text, 1, "published", 1, 1, 1, 1, None, None, None, 0, [text], {})
    page = MarkdownIt().enable("table").render(summary_markdown(summary))
    assert page.count("<code>&lt;img src=x&gt; ![a](b) `` | # c</code>") == 2
    assert "<img" not in page


@pytest.mark.parametrize(
    ("name", "text", "configured"),
    [
        ("profiles.toml", "active = 'a'\n[profiles.a]\nPREFECT_API_URL = 'x'", True),
        ("profiles.toml", "active = 'b'\n[profiles.a]\nPREFECT_API_URL = 'x'", False),
        ("profiles.toml", "active = 'a'", False),
        (".env", "prefect_api_url = 'x'", True),
        (".env", "# PREFECT_API_URL=x", False),
        ("prefect.toml", "api.url = 'x'", True),
        ("pyproject.toml", "[tool.prefect]\napi.url = 'x'", True),
    ],
)
def test_an_api_is_found_in_prefects_settings(tmp_path, monkeypatch, name, text, configured):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PREFECT_HOME", str(tmp_path))
    (tmp_path / name).write_text(text)
    assert prefect_is_configured() is configured


def test_a_notification_goes_by_mail():
    from netmig.flows.notifying import send

    with listening(Mailbox) as mail:
        address = f"mailto://{mail.place}?smtp=127.0.0.1&from=a@example.org&to=b@example.org"
        assert send(f"{address}&format=text", "towns failed", "deaths.csv line 2") is None
    (message,) = map(email.message_from_bytes, mail.heard)
    assert (message["To"], message["Subject"]) == ("b@example.org", "netmig: towns failed")
    assert message.get_payload(decode=True).strip() == b"deaths.csv line 2"
