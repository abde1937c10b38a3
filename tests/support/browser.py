"""Chromium, watched for console errors and for requests that leave the machine."""

import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.needs import missing

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
NO_CHROMIUM = "No Chromium on PATH. Install it, on Debian or Ubuntu with: apt-get install chromium-headless-shell"

expect.set_options(timeout=60_000)


def find_chromium():
    # The shell is the same engine without the browser's own windows, which take a third of a test's time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def require_chromium():
    if not find_chromium():
        missing(NO_CHROMIUM)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        yield browser
        browser.close()


@contextmanager
def new_tab(browser, width=1400, **options):
    with browser.new_context(viewport={"width": width, "height": 1000}, **options) as context:
        context.set_default_timeout(60_000)
        yield context.new_page()


@contextmanager
def watched(page):
    faults = []

    def check_address(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https", "ws", "wss") and address.hostname != "127.0.0.1":
            faults.append(f"request to {request.url}")

    listeners = {
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": check_address,
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    try:
        yield page
    finally:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == [], faults


@contextmanager
def watched_page(browser, width=1400, **options):
    with new_tab(browser, width, **options) as page, watched(page):
        yield page


def choose_files(page, *files):
    with page.expect_file_chooser() as chooser:
        page.locator("[data-upload]").click()
    chooser.value.set_files(files)


def wait_for_chart(page):
    page.locator("#risk-chart .scatterlayer .js-line").first.wait_for(state="attached")


def upload_and_fit(page, url, *files):
    page.goto(url)
    choose_files(page, *files)
    page.get_by_role("button", name="Fit the model").click()
    wait_for_chart(page)


def button(page, name, **options):
    return page.get_by_role("button", name=name, **options)


def chart_value(page, expression):
    """Evaluate JavaScript in which `plot` is the monitor's chart."""
    return page.locator("#risk-chart .js-plotly-plot").evaluate(f"plot => {expression}")
