"""One browser for all these tests, and one page for each report that they ask for."""

import shutil

import pytest

_GO_TO = """address => {
    history.replaceState(null, "", `#${address}`);
    dispatchEvent(new Event("hashchange"));
    dispatchEvent(new Event("resize"));
}"""


# Not for the whole session, because Playwright keeps an event loop running.
@pytest.fixture(scope="package")
def browser():
    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if not executable:
        pytest.skip("There is no chromium on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(
            executable_path=executable, args=["--disable-gpu", "--disable-quic"]
        )
        context = chromium.new_context()
        context.set_default_timeout(60_000)
        context.opened, context.faults = {}, []
        yield context
        chromium.close()


def watched_page(browser, path):
    page, fault = browser.new_page(), browser.faults.append
    page.on("console", lambda said: said.type in ("error", "warning") and fault(said))
    page.on("request", lambda asked: asked.url != path.as_uri() and fault(asked))
    page.on("pageerror", lambda error: fault(error))
    page.on("dialog", lambda dialog: (fault(dialog), dialog.dismiss()))
    page.goto(path.as_uri())
    page.wait_for_selector("#worked table")
    return page


@pytest.fixture
def report(browser, command, tmp_path_factory):
    """A report, freshly at an address. Any console error, dialog or request fails the test."""

    def opened(*words, address="", width=1280, **options):
        key = (*words, *options.values())
        if key not in browser.opened:
            path = tmp_path_factory.mktemp("page") / "report.html"
            written = command("report", *words, "--to", path, **options)
            assert written.status == 0, written.err
            page = browser.opened[key] = watched_page(browser, path)
            page.said, page.file = written.err, path
        page = browser.opened[key]
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate(_GO_TO, address)
        return page

    browser.faults.clear()
    yield opened
    assert browser.faults == []
