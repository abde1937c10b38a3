"""How long an analyst waits, in Chromium, against a warm server."""

import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from benchmarks.measure import report
from tests.support.browser import button, choose_files, chromium, watched_page
from tests.support.samples import maxima_csv
from tests.support.server import Server

RUNS = 5
# Playwright's own waiting backs off to half a second, which would be measured too.
EACH_FRAME = "selector => document.querySelector(selector)"
CHART = "#risk-chart .scatterlayer .js-line"


def _drawn(page: Page, selector: str) -> None:
    page.wait_for_function(EACH_FRAME, arg=selector)
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")


def _upload_to_chart(page: Page, url: str, file: Path) -> float:
    page.goto(f"{url}/new")
    _drawn(page, "[data-upload]")
    began = time.perf_counter()
    choose_files(page, file)
    _drawn(page, "[data-field=name]")
    button(page, "Fit the model").click()
    _drawn(page, CHART)
    return time.perf_counter() - began


def _click_to_chart(page: Page, _: str, analysis: str) -> float:
    link = f"a[href$='{analysis}']"
    page.locator("#sections a").first.click()
    _drawn(page, f"#analyses {link}")
    began = time.perf_counter()
    page.evaluate("link => document.querySelector(link).click()", link)
    _drawn(page, CHART)
    return time.perf_counter() - began


def _fresh_load(page: Page, url: str, analysis: str) -> float:
    page.goto("about:blank")
    began = time.perf_counter()
    page.goto(f"{url}/analysis/{analysis}", wait_until="commit")
    _drawn(page, CHART)
    return time.perf_counter() - began


def main(data: Path) -> None:
    with (
        TemporaryDirectory() as folder,
        Server(Path(folder), workers=3) as server,
        chromium() as browser,
        watched_page(browser) as page,
    ):

        def warm(timed, subject) -> float:
            return statistics.median([timed(page, server.url, subject) for _ in range(RUNS + 1)][1:])

        report("sp500.csv.gz, upload to chart", warm(_upload_to_chart, data / "prices" / "sp500.csv.gz"), 5, " s")
        for days, at_most in ((4000, 1), (40_000, 2)):
            analysis = server.create(maxima_csv(days), options='{"maxima_are_losses": true}')
            fresh = f"{warm(_fresh_load, analysis):.2f} s from a blank tab"
            report(f"monitor of {days:,} days, click to chart", warm(_click_to_chart, analysis), at_most, " s", fresh)
