import shutil

import pytest
from playwright.sync_api import expect, sync_playwright


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium")):
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def visit(browser):
    """Opens a report, and fails the test on any console message or request for another file."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda r: r.is_navigation_request() or r.url.startswith("data:") or faults.append(r.url))

    def open_report(path):
        page.goto(path.as_uri())
        expect(page.locator(".unloaded")).to_have_count(0)
        return page

    yield open_report
    page.close()
    assert faults == []
