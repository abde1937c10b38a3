"""How long the overview, the first example, and the Names and Compare pages take, in Chromium."""

import shutil
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page

from acaf_core.workspace import new_id
from benchmarks.dashboard import CHART, RUNS, drawn
from benchmarks.measure import report
from tests.support.browser import button, chromium, watched_page
from tests.support.server import Server

ANALYSES = 200
WARMING_SECONDS = 30


def _opened(page: Page, address: str, *selectors: str) -> float:
    """The median time from a blank tab until all of these are drawn."""

    def once() -> float:
        page.goto("about:blank")
        began = time.perf_counter()
        page.goto(address, wait_until="commit")
        for selector in selectors:
            drawn(page, selector)
        return time.perf_counter() - began

    return statistics.median([once() for _ in range(RUNS + 1)][1:])


def _first_example(page: Page, url: str) -> float:
    """Once only, in a browser that has cached nothing: that is what a new user has."""
    page.goto(url)
    drawn(page, ".first-example")
    began = time.perf_counter()
    button(page, "Open example: A market").click()
    drawn(page, CHART)
    return time.perf_counter() - began


def main(data: Path) -> None:
    with (
        TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        chromium() as browser,
        watched_page(browser) as page,
    ):
        time.sleep(WARMING_SECONDS)
        report("first example, click to chart", _first_example(page, server.url), 5, " s")

        ids = [
            server.create((data / "prices" / name).read_bytes(), name, estimator="steady")
            for name in ("sp500.csv.gz", "us_banks.csv.gz", "dow30.csv.gz")
        ]
        names = _opened(page, f"{server.url}/analysis/{ids[0]}/names", "#names .ag-row", "#name-chart .js-line")
        report("Names page of 505 names", names, 2, " s")
        compare = _opened(page, f"{server.url}/compare?analyses={','.join(ids)}", "#compare-chart .js-line")
        report("Compare page of three markets", compare, 2, " s")

        shelf = server.data / "analyses"
        for _ in range(ANALYSES - len(list(shelf.iterdir()))):
            shutil.copytree(shelf / ids[-1], shelf / new_id())
        report(f"overview of {ANALYSES} analyses", _opened(page, server.url, "#analyses .name"), 1, " s")
