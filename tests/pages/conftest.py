import shutil

import pytest

from tests.support.browser import chromium, new_tab, require_chromium, watched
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


@pytest.fixture(scope="module")
def tab(browser, server):
    """Shared, since a new one spends two thirds of its first page on compiling scripts."""
    with new_tab(browser, base_url=server.url) as opened:
        yield opened


@pytest.fixture
def page(tab):
    try:
        with watched(tab):
            yield tab
    finally:
        tab.context.set_offline(False)
        tab.goto("about:blank")


@pytest.fixture
def price_file(tmp_path):
    def write(name="prices.csv", table=None):
        (tmp_path / name).write_bytes(csv(prices(600) if table is None else table))
        return tmp_path / name

    return write
