import os
from pathlib import Path

import pytest

from tests.support.browser import NO_CHROMIUM, chromium, find_chromium, watched_page
from tests.support.needs import missing
from tests.support.samples import csv, prices
from tests.support.server import Server


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        missing(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "sitecustomize.py").write_text("from tests.support import fake_yahoo\nfake_yahoo.install()\n")
    path = os.pathsep.join([str(folder), str(Path(__file__).parents[2])])
    with Server(folder, environment={"PYTHONPATH": path}) as started:
        yield started


@pytest.fixture
def page(browser, server):
    with watched_page(browser, base_url=server.url) as watched:
        yield watched


@pytest.fixture
def price_file(tmp_path):
    def write(name="prices.csv", table=None):
        (tmp_path / name).write_bytes(csv(prices(600) if table is None else table))
        return tmp_path / name

    return write
