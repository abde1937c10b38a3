"""Jobs behave alike on the default queue and on Celery, each with two workers."""

import os
import signal
from contextlib import ExitStack

import psutil
import pytest

from tests.support.dash_client import Page
from tests.support.samples import csv, maxima_csv, prices
from tests.support.server import ACAF, Server, free_port, is_listening, wait_for
from tests.support.tools import (
    LONG_SERIES,
    PRICES,
    assert_whole,
    is_ready,
    long_backtest,
    metric,
    program,
    running,
    stalled,
    worker_of,
)

QUEUE_LIMIT = 5


class CeleryServer(Server):
    def __init__(self, folder, **settings):
        self.redis_program, self.redis_port = program("redis-server"), free_port()
        super().__init__(folder, redis_url=f"redis://127.0.0.1:{self.redis_port}/0", **settings)
        self.companions = ExitStack()

    def __enter__(self):
        with self.companions:
            self.start_redis()
            self.start_worker()
            self.start_worker("--quick-only")
            self.start()
            self.companions = self.companions.pop_all()
        return self

    def __exit__(self, *_):
        self.companions.close()
        self.kill()

    def start_redis(self):
        command = [self.redis_program, "--bind", "127.0.0.1", "--port", self.redis_port, "--save", ""]
        self.redis = self.companions.enter_context(running(self, *command))
        wait_for(lambda: is_listening(self.redis_port), what="Redis")

    def start_worker(self, *flags):
        self.companions.enter_context(running(self, ACAF, "worker", *flags))


@pytest.fixture(scope="module", params=[Server, CeleryServer], ids=["diskcache", "celery"])
def server(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("jobs"), queue_limit=QUEUE_LIMIT) as started:
        yield started


on_celery = pytest.mark.parametrize("server", [CeleryServer], ids=["celery"], indirect=True)


@pytest.fixture
def analysis(server):
    made = server.create(PRICES)
    yield made
    server.request("DELETE", f"/api/v1/analyses/{made}")
    wait_for(server.is_idle, what="an idle queue")


@pytest.fixture(scope="module")
def long_series(server):
    return server.create(maxima_csv(LONG_SERIES))


def cancel(server, job):
    server.api("DELETE", f"/jobs/{job['id']}")
    return server.finish(job, "cancelled")


def test_the_log_follows_a_job_by_its_id(server, analysis):
    job = server.finish(server.start_job(analysis, "fit", model="acf"))
    wait_for(lambda: server.logged("job done", job=job["id"]))
    lines = [line for event in ("queued", "started", "done") for line in server.logged(f"job {event}", job=job["id"])]
    assert len(lines) == 3
    assert all({"time", "level", "logger", "pid"} <= line.keys() for line in lines)
    assert (lines[1]["kind"], lines[1]["subject"]) == ("fit", analysis)
    assert lines[0]["pid"] != lines[1]["pid"]


def test_a_pages_background_callback_runs_its_job(server, analysis):
    [job] = Page(server).run_job("fit", analysis, model="frechet")["ended"]
    assert server.job({"id": job})["state"] == "done"
    assert server.api("GET", f"/analyses/{analysis}")["fit"]["model"] == "frechet"


def test_long_backtests_show_progress_hold_up_no_fit_and_can_be_cancelled(server, long_series):
    first, second = (long_backtest(server, long_series, start) for start in (200, 201))
    wait_for(lambda: server.job(first)["progress"] > 0, what="progress")
    assert assert_whole(server, server.create(PRICES)) == 299
    assert [server.job(job)["state"] for job in (first, second)] == ["running", "queued"]
    assert cancel(server, second)["attempts"] == 0
    assert cancel(server, first)["attempts"] == 1
    assert server.request("GET", f"/api/v1/analyses/{long_series}/exports/backtest-scores.csv").status_code == 404


def test_a_killed_workers_job_is_tried_again(server, analysis):
    with stalled(server, analysis):
        job = server.start_job(analysis, "backtest")
        os.kill(worker_of(server, job), signal.SIGKILL)
        worker_of(server, job, attempt=2)
    assert server.finish(job)["attempts"] == 2


@pytest.mark.slow
def test_a_job_that_kills_two_workers_fails_and_they_are_replaced(server, analysis):
    with stalled(server, analysis):
        job = server.start_job(analysis, "backtest")
        for attempt in (1, 2):
            os.kill(worker_of(server, job, attempt), signal.SIGKILL)
        failed = server.finish(job, "failed")
    assert (failed["attempts"], "worker stopped twice" in failed["message"]) == (2, True)
    assert "worker stopped twice" in Page(server).text(f"/analysis/{analysis}")
    assert server.finish(server.start_job(analysis, "backtest"))["attempts"] == 1


@pytest.mark.slow
def test_a_job_that_hangs_can_still_be_cancelled(server, analysis):
    with stalled(server, analysis) as wait_until_stuck:
        job = server.start_job(analysis, "backtest")
        wait_until_stuck()
        cancel(server, job)
    assert server.logged("job did not end when told to; ending its worker", job=job["id"])
    server.finish(server.start_job(analysis, "backtest"))


def test_changes_to_one_analysis_run_in_order_and_a_repeat_is_one_job(server, analysis):
    with stalled(server, analysis):
        jobs = [server.upload(f"/analyses/{analysis}/days", csv(prices(320)))]
        jobs += [server.start_job(analysis, "fit", model=model) for model in ("acf", "frechet", "acf")]
        assert server.start_job(analysis, "fit", model="acf")["id"] == jobs[-1]["id"]
    assert len({server.finish(job)["id"] for job in jobs}) == 4
    fit = server.api("GET", f"/analyses/{analysis}")["fit"]
    assert (fit["model"], fit["n"]) == ("acf", 319)


def test_a_full_queue_refuses_clearly_and_recovers(server, analysis):
    with stalled(server, analysis):
        jobs = [server.start_job(analysis, "fit", name=f"Name {n}") for n in range(QUEUE_LIMIT)]
        refused = server.request("POST", "/api/v1/analyses", files={"file": ("prices.csv", PRICES)})
        assert (refused.status_code, refused.headers["Retry-After"]) == (503, "30")
        assert "queue is full" in refused.json()["error"]
        assert "queue is full" in Page(server).run_job("backtest", analysis)["refusal"]
        assert not [*(server.data / "drafts").iterdir(), *(server.data / "uploads").iterdir()]
    for job in jobs:
        server.finish(job)
    server.finish(server.start_job(analysis, "backtest"))


def test_deleting_an_analysis_cancels_its_jobs(server, analysis):
    with stalled(server, analysis) as wait_until_stuck:
        jobs = [server.start_job(analysis, "fit", model=model) for model in ("acf", "frechet")]
        wait_until_stuck()
        server.api("DELETE", f"/analyses/{analysis}")
        Page(server).act("restore", analysis=analysis)
    assert [server.finish(job, "cancelled")["attempts"] for job in jobs] == [1, 0]


@on_celery
def test_a_stopped_celery_worker_hands_its_job_back(server, long_series):
    job = long_backtest(server, long_series)
    worker = psutil.Process(worker_of(server, job)).parent()
    worker.terminate()
    assert worker.wait(90) == 0
    assert [server.job(job)[name] for name in ("state", "attempts")] == ["queued", 0]
    server.start_worker()
    worker_of(server, job)
    cancel(server, job)


@on_celery
def test_jobs_outlast_the_loss_of_redis(server, analysis):
    server.redis.kill()
    server.redis.wait()
    job = server.start_job(analysis, "fit", model="acf")
    assert server.job(job)["state"] == "queued"
    wait_for(lambda: metric(server, "ready", check="queue") == 0, 60, "the loss to show", 0.2)
    assert not is_ready(server)
    server.start_redis()
    assert server.finish(job)["attempts"] == 1
    wait_for(lambda: is_ready(server), what="readiness", pause=0.2)


@on_celery
@pytest.mark.slow
def test_a_celery_worker_that_no_longer_listens_shows_as_frozen(server):
    wait_for(lambda: metric(server, "workers", state="alive") == 2, 180, "both workers", 0.5)
    listener = psutil.Process(server.logged("worker ready")[-1]["pid"]).parent()
    listener.suspend()
    try:
        wait_for(lambda: metric(server, "workers", state="frozen"), 60, "the freeze to show", 1)
        assert metric(server, "workers", state="alive") == 1
    finally:
        listener.resume()
