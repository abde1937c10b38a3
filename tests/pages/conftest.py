import shutil

import pytest

from tests.support.browser import chromium, require_chromium, watched_page
from tests.support.samples import csv, prices
from tests.support.server import Server, wait_for, with_fake_yahoo


@pytest.fixture(scope="module")
def browser():
    require_chromium()
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def running_server(tmp_path_factory):
    require_chromium()
    folder = tmp_path_factory.mktemp("server")
    with Server(folder, environment=with_fake_yahoo(folder)) as started:
        yield started


@pytest.fixture(scope="module")
def server(running_server):
    """Each file finds it empty. Starting one takes as long as several tests."""
    yield running_server
    wait_for(running_server.is_idle, what="the last jobs")
    for shelf in ("analyses", "drafts", "trash", "lab"):
        for folder in (running_server.data / shelf).iterdir():
            shutil.rmtree(folder)
    if (context := running_server.data / "context").exists():
        shutil.rmtree(context)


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
