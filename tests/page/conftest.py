import csv
import os

import pytest

from support.programs import program

# Chromium would otherwise call home on its own, whatever the page does.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def write_table(tmp_path):
    def write_rows(name, header, rows):
        with (tmp_path / name).open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, quoting=csv.QUOTE_ALL).writerows([header, *rows])
        return tmp_path / name

    return write_rows


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    playwright = pytest.importorskip("playwright.sync_api", reason="install the dev extra")
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("LUKAS_CHROMIUM") or program(*names)
    # The print dialog would otherwise ask the machine's print server for its printers.
    no_printers = {**os.environ, "CUPS_SERVER": str(tmp_path_factory.mktemp("cups") / "none")}
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET, env=no_printers)


@pytest.fixture
def open_report(browser, run, tmp_path):
    """Run `lukas report` and open its page, which must ask for nothing and raise no error."""
    context = browser.new_context(offline=True)
    file, requests, complaints = tmp_path / "page.html", [], []

    def open_page(*arguments):
        result = run("report", *arguments, "-o", file)
        assert result.code == 0, result.err
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", complaints.append)
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(file.as_uri())
        return page

    yield open_page
    context.close()
    assert {url for url in requests if not url.startswith("data:")} == {file.as_uri()}
    assert complaints == []
