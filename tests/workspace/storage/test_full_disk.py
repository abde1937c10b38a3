"""The data folder is a small file system of the server's own, which the test fills to the last byte."""

import contextlib
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.dash_client import Page
from tests.support.needs import missing
from tests.support.samples import csv, prices
from tests.support.server import ACAF, Server, wait_for
from tests.support.tools import PRICES, assert_whole, is_ready, metric, program, running, stalled

pytestmark = pytest.mark.slow

FULL = "disk is full"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    if subprocess.run([program("unshare"), "-rm", "true"], capture_output=True).returncode:
        missing("A small disk needs user namespaces, and `unshare -rm` is refused here.")
    server = Server(tmp_path_factory.mktemp("disk"))
    disk = server.data
    disk.mkdir()
    mount = f"mount -t tmpfs -o size=48m tmpfs '{disk}' && touch '{disk}/mounted' && exec sleep infinity"
    with running(server, "unshare", "-rm", "sh", "-c", mount) as holder:
        server.data = Path(f"/proc/{holder.pid}/root{disk}")
        wait_for((server.data / "mounted").exists, what="the small disk")
        server.command = [
            program("nsenter"),
            f"--target={holder.pid}",
            "-U",
            "-m",
            "--preserve-credentials",
            ACAF,
            "serve",
        ]
        with server:
            yield server


@contextlib.contextmanager
def filled(server):
    filler = server.data / "filler"
    with contextlib.suppress(OSError), filler.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(2**16))
    assert shutil.disk_usage(server.data).free == 0
    try:
        yield
    finally:
        filler.unlink()


def test_a_full_disk_refuses_changes_in_words_and_harms_nothing(server):
    analysis = server.create(PRICES)
    before = server.api("GET", f"/analyses/{analysis}")
    shutil.rmtree(server.data / "analyses" / analysis / "cache")
    changes = {
        "": {"files": {"file": ("prices.csv", PRICES)}},
        f"/{analysis}/days": {"files": {"file": ("prices.csv", csv(prices(310)))}},
        f"/{analysis}/jobs": {"json": {"kind": "backtest"}},
        f"/{analysis}/exclusions": {"json": {"ticker": "AAA"}},
    }
    with filled(server):
        for path, sent in changes.items():
            response = server.request("POST", f"/api/v1/analyses{path}", **sent)
            assert (response.status_code, FULL in response.json()["error"]) == (507, True), path
        assert FULL in Page(server).notice("rename", analysis=analysis, name="New", seen="prices")
        wait_for(lambda: metric(server, "ready", check="disk") == 0, 60, "the full disk to show", 0.2)
        assert not is_ready(server)
        assert FULL in Page(server).notice("example", preset="ge")
        server.kill()
        server.start()
        assert assert_whole(server, analysis) == 299
        assert "risk-chart" in Page(server).text(f"/analysis/{analysis}")
    assert server.api("GET", f"/analyses/{analysis}") == before
    assert not list(server.data.rglob("*.partial"))
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(prices(310))))
    wait_for(lambda: is_ready(server), what="readiness", pause=0.2)


def test_a_disk_that_fills_under_a_job_fails_it_in_words(server):
    analysis = server.create(PRICES)
    with contextlib.ExitStack() as full:
        with stalled(server, analysis) as wait_until_stuck:
            job = server.start_job(analysis, "backtest")
            wait_until_stuck()
            full.enter_context(filled(server))
        assert FULL in server.finish(job, "failed")["message"]
        assert FULL in Page(server).text(f"/analysis/{analysis}")
        assert assert_whole(server, analysis) == 299
    server.finish(server.start_job(analysis, "backtest"))


def test_deleting_an_analysis_makes_room(server):
    small, large = server.create(PRICES), server.create(PRICES)
    (server.data / "analyses" / large / "cache" / "bulk").write_bytes(bytes(40 * 2**20))
    server.api("DELETE", f"/analyses/{small}")
    assert server.request("POST", "/api/v1/analyses", files={"file": ("prices.csv", PRICES)}).status_code == 507
    assert (server.data / "trash" / small).is_dir()  # erasing it would not have been enough
    server.api("DELETE", f"/analyses/{large}")
    assert assert_whole(server, server.create(PRICES)) == 299
