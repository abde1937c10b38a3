"""What several of the server's test files need."""

import os
import re
import shutil
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import requests
from prometheus_client.parser import text_string_to_metric_families

from tests.support.needs import missing
from tests.support.samples import csv, prices
from tests.support.server import kill_tree, wait_for

ROOT = Path(__file__).parents[2]
TOKEN = "a-token-for-the-tests"
PRICES = csv(prices(300))
UNEXPECTED = "Something went wrong"
LONG_SERIES = 10_000


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or missing(f"No {name} on PATH. Install it.")


def code_blocks(page, language, section=""):
    """The fenced blocks of a page of the manual, or of one of its sections."""
    text = (ROOT / "docs" / page).read_text()
    if section:
        text = text.split(f"\n## {section}\n")[1].split("\n## ")[0]
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_whole(server, analysis):
    """Every view of the analysis opens, and they agree. Returns its number of days."""
    days = server.api("GET", f"/analyses/{analysis}")["days"]
    paths = server.api("GET", f"/analyses/{analysis}/paths")["paths"]
    assert len(paths) == days
    assert server.api("GET", f"/analyses/{analysis}/outlook")["as_of"] == paths[-1]["date"]
    return days


def is_ready(server):
    return requests.get(f"{server.origin}/readyz", timeout=60).ok


def metric(server, sample, /, **labels):
    """The value of the one sample of this name, after `acaf_`, that has these labels."""
    families = text_string_to_metric_families(server.request("GET", "/metrics").text)
    samples = (one for family in families for one in family.samples if one.name == f"acaf_{sample}")
    [value] = (one.value for one in samples if labels.items() <= one.labels.items())
    return value


def worker_of(server, job, attempt=1):
    """The id of the process that is running the job, once one is."""

    def is_running():
        seen = server.job(job)
        assert seen["state"] in ("queued", "running"), seen
        return (seen["state"], seen["attempts"]) == ("running", attempt)

    wait_for(is_running, 180, f"attempt {attempt} of {job}")
    return server.logged("job started", job=job["id"])[-1]["pid"]


@contextmanager
def stalled(server, analysis):
    """Make jobs on the analysis hang, as on a dead network disk: its stored fit becomes a pipe that nobody fills.

    Yields a function that waits until a job is reading the pipe.
    """
    [path] = (server.data / "analyses" / analysis / "results").glob("*/result.json")
    content, pipe, spare = path.read_bytes(), server.data / f"{analysis}.pipe", path.with_name("spare")
    os.mkfifo(pipe)
    os.link(pipe, spare)
    original = path.rename(path.with_name("original"))
    spare.rename(path)
    with ExitStack() as open_ends:

        def has_reader():
            with suppress(OSError):
                open_ends.callback(os.close, os.open(pipe, os.O_WRONLY | os.O_NONBLOCK))
                return True

        try:
            yield lambda: wait_for(has_reader, 180, "a job to hang")
        finally:
            end = os.open(pipe, os.O_RDWR)
            original.replace(path)
            os.write(end, content)  # for a job that is already waiting
            os.close(end)


@contextmanager
def running(server, *command):
    """A companion process with the server's settings and log."""
    process = server.spawn([str(word) for word in command])
    try:
        yield process
    finally:
        kill_tree(process)


def long_backtest(server, analysis, start=200):
    """Minutes of work on an analysis of LONG_SERIES days, unless it is cancelled."""
    return server.start_job(analysis, "backtest", start=start, refit_every=1)
