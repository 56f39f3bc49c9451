"""Headless Chromium. Any request, script error or breach of policy fails a test."""

import shutil

import pytest

import verified_dso

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    driver = pytest.importorskip("playwright.sync_api", reason="install the dev extra")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("chromium is not on PATH")
    with driver.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture
def troubles():
    found = []
    yield found
    assert not found


@pytest.fixture
def show(browser, tmp_path, troubles):
    def open_page(source, **options):
        path = tmp_path / "page.html"
        if source is not None:
            verified_dso.save_report(source, path)
        page = browser.new_page(**options)
        page.set_default_timeout(40_000)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("request", lambda sent: sent.url == path.as_uri() or troubles.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
