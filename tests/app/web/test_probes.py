"""What an operator sees: /readyz, /metrics and the alert rules, through the faults that they must show."""

import os
import re
import shutil
import sqlite3
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest
import requests

from tests.support.samples import aged, csv, prices
from tests.support.server import Server, wait_for
from tests.support.tools import PRICES, ROOT, TOKEN, is_ready, metric, program, stalled

NAME = 'Banks "A"\\ {x}'


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("probes"), token=TOKEN) as started:
        yield started


@pytest.fixture(scope="module")
def analysis(server):
    return server.create(PRICES, name=NAME)


@pytest.fixture(autouse=True)
def all_is_well(server):
    wait_for(lambda: is_ready(server) and metric(server, "workers", state="alive") == 2, 180, "readiness", 0.2)


def promtool(*words, given=None):
    ran = subprocess.run([program("promtool"), *words], input=given, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout + ran.stderr


def workers_of(server):
    return [process for process in server.processes() if "acaf_app.workers.worker" in process.cmdline()]


@contextmanager
def frozen(processes):
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            process.resume()


def test_promtool_accepts_the_metrics_and_the_manual_lists_them(server, analysis):
    text = server.request("GET", "/metrics").text
    promtool("check", "metrics", given=text)
    served = set(re.findall(r"^# TYPE (\w+)", text, re.MULTILINE))
    manual = (ROOT / "docs" / "deployment.md").read_text().split("## Monitoring")[1].split("\n## ")[0]
    assert set(re.findall(r"`(acaf_[a-z_]+)`", manual)) == served
    assert set(re.findall(r"acaf_\w+", (ROOT / "deploy" / "alerts.yml").read_text())) <= served


def test_each_alert_rule_fires_on_its_fault_only():
    promtool("test", "rules", Path(__file__).with_name("alerts_test.yml"))


def test_jobs_are_counted_timed_and_seen_waiting(server, analysis):
    with stalled(server, analysis) as wait_until_stuck:
        jobs = [server.start_job(analysis, "fit", model=model) for model in ("acf", "no such model")]
        wait_until_stuck()
    server.finish(jobs[0])
    server.finish(jobs[1], "failed")
    wait_for(lambda: metric(server, "job_duration_seconds_count", kind="fit") == 2)
    counts = [metric(server, "jobs_total", kind="fit", state=state) for state in ("done", "failed", "crashed")]
    assert counts == [1, 1, 0]
    [done] = wait_for(lambda: server.logged("job done", job=jobs[0]["id"]))
    [failed] = wait_for(lambda: server.logged("job failed", job=jobs[1]["id"]))
    assert metric(server, "job_duration_seconds_sum", kind="fit") == pytest.approx(done["seconds"] + failed["seconds"])
    assert metric(server, "disk_size_bytes") == shutil.disk_usage(server.data).total


def test_each_analysis_shows_its_age_and_a_damaged_one_hides_no_other(server, analysis):
    other = server.create(PRICES)
    (server.data / "analyses" / other / "analysis.json").write_text("{")
    assert [metric(server, "analysis_damaged", analysis=one) for one in (analysis, other)] == [0, 1]
    age = time.time() - prices(300).index[-1].timestamp()
    assert metric(server, "analysis_data_age_seconds", name=NAME) == pytest.approx(age, abs=60)
    began = time.time()
    server.finish(server.start_job(analysis, "refresh"), "failed")  # it is not from Yahoo
    wait_for(lambda: metric(server, "analysis_refresh_failed", analysis=analysis) == 1)
    assert metric(server, "analysis_last_refresh_timestamp_seconds", analysis=analysis) < began
    server.finish(server.upload(f"/analyses/{analysis}/days", csv(prices(301))))
    assert metric(server, "analysis_last_refresh_timestamp_seconds", analysis=analysis) > began
    assert metric(server, "analysis_refresh_failed", analysis=analysis) == 0


def test_frozen_workers_are_alive_but_not_ready(server, analysis):
    with frozen(workers_of(server)):
        job = server.start_job(analysis, "fit")
        for pulse in (server.data / "jobs" / "workers").iterdir():
            aged(pulse, 50 / 86_400)
        answer = requests.get(f"{server.url}/readyz", timeout=60)
        assert (answer.status_code, answer.json()) == (503, {"status": "unavailable"})
        assert requests.get(f"{server.url}/healthz", timeout=60).ok
        assert (metric(server, "workers", state="frozen"), metric(server, "ready", check="workers")) == (2, 0)
        assert metric(server, "queue_depth", lane="quick") == 1
        assert 0 < metric(server, "queue_oldest_age_seconds", lane="quick") < 60
    server.finish(job)


def test_a_missing_worker_shows_until_it_is_replaced(server):
    [only_one_for_long_jobs] = [process for process in workers_of(server) if "long" in process.cmdline()]
    only_one_for_long_jobs.kill()
    wait_for(lambda: not is_ready(server), 30, "the missing worker to show")
    wait_for(lambda: is_ready(server), 180, "its replacement", 0.2)


@pytest.mark.slow
def test_a_worker_whose_job_hangs_shows_within_a_minute(server):
    analysis = server.create(PRICES)
    with stalled(server, analysis) as wait_until_stuck:
        job = server.start_job(analysis, "backtest")
        wait_until_stuck()
        wait_for(lambda: not is_ready(server), 60, "the hang to show", 0.5)
    assert metric(server, "workers", state="alive") >= 1
    server.finish(job)


def overwrite(path):
    with path.open("r+b") as file:
        file.write(os.urandom(path.stat().st_size))


def drop_table(path):
    with closing(sqlite3.connect(path, 30)) as database:
        database.execute("DROP TABLE Cache")


DAMAGES = {
    "overwritten": overwrite,
    "cut short": lambda path: os.truncate(path, 5000),
    "without its table": drop_table,
    "folder gone": lambda path: shutil.rmtree(path.parent),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_corrupt_queue_is_rebuilt_with_its_waiting_jobs(server, analysis, damage):
    with frozen(workers_of(server)):
        waiting = server.start_job(analysis, "fit", name=f"Before it was {damage}")
        DAMAGES[damage](server.data / "queue" / "cache.db")
        later = server.start_job(analysis, "fit", name=NAME)
    assert [server.finish(job)["attempts"] for job in (waiting, later)] == [1, 1]


def test_a_queue_that_cannot_be_rebuilt_is_not_ready(server):
    queue, aside = server.data / "queue", server.folder / "in the way"
    aside.touch()
    with frozen(server.processes()[1:2]):  # the web process, which would make the folder again
        shutil.rmtree(queue)
        aside.replace(queue)
    wait_for(lambda: not is_ready(server), 60, "the broken queue to show", 0.2)
    assert metric(server, "ready", check="queue") == 0
    wait_for(lambda: server.logged("not ready: queue"))
    queue.unlink()
    wait_for(lambda: server.logged("ready again: queue"))


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_AS"), reason="needs a limit on another process's memory")
def test_a_job_that_runs_out_of_memory_says_so_and_harms_nothing(server, analysis):
    before, workers = server.api("GET", f"/analyses/{analysis}"), workers_of(server)
    huge = PRICES + PRICES.splitlines(keepends=True)[-1] * 400_000
    for worker in workers:
        worker.rlimit(psutil.RLIMIT_AS, (worker.memory_info().vms + 2**24, psutil.RLIM_INFINITY))
    try:
        failed = server.finish(server.upload(f"/analyses/{analysis}/days", huge), "failed")
    finally:
        for worker in filter(psutil.Process.is_running, workers):
            worker.rlimit(psutil.RLIMIT_AS, (psutil.RLIM_INFINITY,) * 2)
    assert re.search("out of memory|lack of memory", failed["message"]), failed
    wait_for(lambda: metric(server, "jobs_total", kind="add-days", state="crashed") == 1)
    assert server.api("GET", f"/analyses/{analysis}") == before
