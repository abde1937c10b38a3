"""How long an analyst waits, in Chromium, against a warm server."""

import shutil
import statistics
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page

from acaf_core.workspace import new_id
from benchmarks.measure import report
from tests.support.browser import button, choose_files, chromium, watched_page
from tests.support.samples import maxima_csv
from tests.support.server import Server

RUNS = 5
# Playwright's own waiting backs off to half a second, which would be measured too.
EACH_FRAME = "selector => document.querySelector(selector)"
CHART = "#risk-chart .scatterlayer .js-line"
# Each page's path, the last thing to be drawn on it, and its target in seconds.
OF_505_NAMES = {
    "monitor": ("", CHART, 1.5),
    "Data page": ("/data", "#largest-detail .js-line", 2),
    "Names page": ("/names", "main:has(#names .ag-row) #name-chart .js-line", 2),
}
ANALYSES = 200
SETTLING_SECONDS = 30  # the time that a new server is given to compile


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


def _click_to_chart(page: Page, analysis: str) -> float:
    link = f"a[href$='{analysis}']"
    page.locator("#sections a").first.click()
    _drawn(page, f"#analyses {link}")
    began = time.perf_counter()
    page.evaluate("link => document.querySelector(link).click()", link)
    _drawn(page, CHART)
    return time.perf_counter() - began


def _fresh_load(page: Page, address: str, last_drawn: str = CHART) -> float:
    page.goto("about:blank")
    began = time.perf_counter()
    page.goto(address, wait_until="commit")
    _drawn(page, last_drawn)
    return time.perf_counter() - began


def _first_example(browser: Browser) -> float:
    """Once only: on a new server with an empty data folder, in a browser that has cached nothing."""
    with TemporaryDirectory() as folder, Server(Path(folder), workers=3) as server, watched_page(browser) as page:
        time.sleep(SETTLING_SECONDS)
        page.goto(server.url)
        _drawn(page, ".first-example button")
        began = time.perf_counter()
        page.locator(".first-example button").click()
        _drawn(page, CHART)
        return time.perf_counter() - began


def _warm(timed: Callable[..., float], *arguments: object) -> float:
    return statistics.median([timed(*arguments) for _ in range(RUNS + 1)][1:])


def _on_a_warm_server(server: Server, page: Page, sp500: Path) -> None:
    report("sp500.csv.gz, upload to chart", _warm(_upload_to_chart, page, server.url, sp500), 5, " s")
    monitor = page.url
    for title, (path, last_drawn, at_most) in OF_505_NAMES.items():
        report(
            f"{title} of 505 names, from a blank tab",
            _warm(_fresh_load, page, monitor + path, last_drawn),
            at_most,
            " s",
        )
    for days, at_most in ((4000, 1), (40_000, 2)):
        analysis = server.create(maxima_csv(days), options='{"maxima_are_losses": true}')
        fresh = f"{_warm(_fresh_load, page, f'{server.url}/analysis/{analysis}'):.2f} s from a blank tab"
        report(
            f"monitor of {days:,} days, click to chart", _warm(_click_to_chart, page, analysis), at_most, " s", fresh
        )


def _many_analyses(server: Server, page: Page, prices: Path) -> None:
    names = ("dow30.csv.gz", "us_banks.csv.gz", "us_financials.csv.gz")
    ids = [server.create((prices / name).read_bytes(), name, estimator="steady") for name in names]
    compare = f"{server.url}/compare?analyses={','.join(ids)}"
    report("Compare page of three, from a blank tab", _warm(_fresh_load, page, compare, ".js-line"), 2, " s")
    shelf = server.data / "analyses"
    for _ in range(ANALYSES - len(list(shelf.iterdir()))):
        shutil.copytree(shelf / ids[-1], shelf / new_id())
    first = f"{_fresh_load(page, server.url, '#analyses .name'):.2f} s the first time"
    overview = _warm(_fresh_load, page, server.url, "#analyses .name")
    report(f"overview of {ANALYSES} analyses, from a blank tab", overview, 1, " s", first)


def main(data: Path) -> None:
    with chromium() as browser:
        report("the first example, click to chart", _first_example(browser), 5, " s")
        with TemporaryDirectory() as folder, Server(Path(folder), workers=3) as server, watched_page(browser) as page:
            _on_a_warm_server(server, page, data / "prices" / "sp500.csv.gz")
            _many_analyses(server, page, data / "prices")
