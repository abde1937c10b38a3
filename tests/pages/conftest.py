import pytest

from tests.support.browser import chromium, require_chromium, watched_page
from tests.support.samples import csv, prices
from tests.support.server import Server, with_fake_yahoo


@pytest.fixture(scope="module")
def browser():
    require_chromium()
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with Server(folder, environment=with_fake_yahoo(folder)) as started:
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
