import contextlib
import itertools
import random
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from acaf_core.data import daily_maxima
from acaf_core.workspace import Workspace
from tests.support.power import ForkedServer, have_ended
from tests.support.samples import csv, maxima_csv, prices
from tests.support.server import ACAF, Server, serve_with, wait_for
from tests.support.tools import LONG_SERIES, PRICES, ROOT, assert_whole, long_backtest, stalled, worker_of

KILLS = 50


@pytest.mark.slow
def test_a_stop_is_clean_and_its_jobs_go_on_afterwards(tmp_path):
    with Server(tmp_path, serve_with({"acaf_app.cli.serve_command.STOP_SECONDS": 80})) as server:
        analysis = server.create(maxima_csv(LONG_SERIES))
        interrupted, waiting = long_backtest(server, analysis), server.start_job(analysis, "backtest", start=9900)
        # SIGTERM is Docker's, SIGINT is Ctrl+C, and after SIGKILL the children must notice for themselves.
        for count, number in enumerate((signal.SIGTERM, signal.SIGINT, signal.SIGKILL), 1):
            worker_of(server, interrupted)
            processes = server.processes()
            server.process.send_signal(number)
            assert server.process.wait(90) == (-number if number == signal.SIGKILL else 0)
            wait_for(lambda left=processes: have_ended(left), what="every process to end")
            assert len(server.logged("job started", job=interrupted["id"])) == count
            if number == signal.SIGKILL:
                server.command = [sys.executable, ROOT / "app.py"]  # the other way to start
            server.start()
        worker_of(server, interrupted)  # still its first attempt
        server.api("DELETE", f"/jobs/{interrupted['id']}")
        assert server.finish(waiting)["attempts"] == 1
        assert not [line for line in server.log() if line["level"] == "error"]
        assert "Traceback" not in server.log_file.read_text()


@pytest.mark.slow
def test_the_wsgi_entry_serves_with_several_processes_and_one_pool(tmp_path):
    server = Server(tmp_path)
    server.command = [ACAF.with_name("gunicorn"), "--bind", f"127.0.0.1:{server.port}", "--no-control-socket"]
    server.command += ["--workers", "2", "--threads", "4", "--timeout", "300", "--pythonpath", ROOT, "app:server"]
    with server:
        analysis = server.create(PRICES)
        assert assert_whole(server, analysis) == 299
        workers = [one for one in server.processes() if "acaf_app.workers.worker" in one.cmdline()]
        assert len(workers) == 2
        with stalled(server, analysis):
            job = server.start_job(analysis, "fit", model="acf")
            worker_of(server, job)
            workers[0].parent().kill()  # the web process that keeps the pool; another takes over
            wait_for(lambda: have_ended(workers), what="its workers to end")
        server.finish(job)


@pytest.mark.parametrize(
    ("command", "settings", "said"),
    [
        ("serve", {"workers": "many"}, "ACAF_WORKERS must be"),
        ("serve", {"host": "no such host"}, "ACAF_HOST must be"),
        ("worker", {}, "Set ACAF_REDIS_URL"),
    ],
)
def test_a_bad_start_is_explained(tmp_path, command, settings, said):
    server = Server(tmp_path, **settings)
    assert server.spawn([ACAF, command]).wait(90) == 2
    [line] = server.log_file.read_text().splitlines()
    assert said in line


class Analyst:
    """Uploads, updates and refits, two jobs at a time, and remembers what the server acknowledged."""

    def __init__(self, server, seed):
        self.server, self.seed, self.steps = server, seed, itertools.count()
        self.analysis = server.create(csv(prices(150, seed=seed)), model="acf")
        self.jobs, self.days = [], {}

    def work_until_cut_off(self):
        with contextlib.suppress(requests.RequestException):
            while True:
                self.settle(self.jobs[:-1])
                self.jobs.append(self._send(next(self.steps)))

    def _send(self, step):
        if step % 3 == 2:
            return self.server.start_job(self.analysis, "fit")
        content = csv(prices(151 + step, seed=self.seed))
        path, fields = (f"/analyses/{self.analysis}/days", {}) if step % 3 else ("/analyses", {"model": "acf"})
        job = self.server.upload(path, content, **fields)
        self.days[job["analysis"]] = 150 + step
        return job

    def settle(self, jobs):
        for job in jobs:
            if job["state"] != "done":
                job |= self.server.finish(job)


@pytest.mark.slow
def test_fifty_kills_at_random_moments_lose_nothing(tmp_path):
    chance = random.Random(0)
    with ForkedServer(tmp_path) as server, ThreadPoolExecutor(2) as threads:
        server.power_on()
        analysts = [Analyst(server, seed) for seed in range(2)]
        for kill in range(KILLS):
            if kill % 4 == 0:  # on a slow machine, one job could otherwise meet every kill
                wait_for(server.is_idle, 240, "the queue to empty")
            started = len(server.logged("job started"))
            working = [threads.submit(analyst.work_until_cut_off) for analyst in analysts]
            try:
                if kill % 8:  # the others fall among the first uploads
                    wait_for(lambda n=started: len(server.logged("job started")) > n, what="a job to start")
                time.sleep(chance.uniform(0, 0.4 if kill % 8 else 0.05))
            finally:
                server.cut_power()
            for one in working:
                one.result()
            server.power_on()
        wait_for(server.is_idle, 240, "the queue to empty")
        for analyst in analysts:
            analyst.settle(analyst.jobs)
            assert len(analyst.days) > 2
            # More is possible: a request may be carried out although its answer was cut off.
            assert all(assert_whole(server, analysis) >= days for analysis, days in analyst.days.items())
        workspace = Workspace(server.data)
        for analysis in map(workspace.open, workspace.ids()):
            assert assert_whole(server, analysis.id) == len(daily_maxima(analysis.panel()))
        resumed = [server.job({"id": line["job"]}) for line in server.logged("job queued again: the server stopped")]
        assert {job["kind"] for job in resumed} == {"create", "add-days", "fit"}
        assert not [line for line in server.log() if line["level"] == "error"]
