"""The image, built from the Dockerfile and run as compose.yaml would run it."""

import gzip
import json
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tests.install.buildah import Buildah, require_buildah
from tests.support.samples import csv, prices
from tests.support.server import ACAF, ENDED, kill_tree, wait_for

pytestmark = pytest.mark.install

COMPILED = re.compile(r"\[cache\] data saved to '(.*?)'")  # as numba reports it


@pytest.fixture(scope="module")
def container(checkout):
    require_buildah()
    with tempfile.TemporaryDirectory() as folder:  # pytest would keep its gigabytes
        buildah = Buildah(Path(folder))
        buildah.build(checkout, "--build-arg=REQUIREMENTS=requirements-celery.txt")
        with buildah.container() as confined:
            yield confined


@contextmanager
def serving(container, log_file, *environment):
    """The image's own command, on an empty volume. Yields its token, and a function that runs a job to its end."""
    assert container.execute("find", "/data", "-mindepth", "1", "-delete") == ("", 0)
    with log_file.open("wb") as log:
        options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        server = container.start(*container.config["Cmd"], environment=["NUMBA_DEBUG_CACHE=1", *environment], **options)

    def is_ready():
        assert server.poll() is None, log_file.read_text()
        return container.fetch("/readyz")[1] == 0

    def finish(path, *arguments, given=b""):
        job = json.loads(container.fetch(f"/api/v1{path}", *arguments, token=token, given=given)[0])
        while job["state"] not in ENDED:
            job = json.loads(container.fetch(f"/api/v1/jobs/{job['id']}", token=token)[0])
        assert job["state"] == "done", job
        return job["analysis"]

    try:
        wait_for(is_ready, 400, "the workers", 0.2)
        token = wait_for(lambda: re.search(r"token=(\w+)", log_file.read_text()))[1]
        yield token, finish
        children = psutil.Process(server.pid).children(recursive=True)
        next(child for child in children if child.name() == "acaf").terminate()
        assert server.wait(60) == 0
        assert not re.search(r'"level": "(warning|error)"|Traceback', log_file.read_text())
    finally:
        kill_tree(server)


def test_the_image_is_unprivileged_and_holds_no_sources(container):
    assert container.execute("id", "-u") == ("10001\n", 0)
    assert container.execute("test", "-e", "/src")[1] == 1
    assert "Read-only file system" in container.execute("touch", "/var/tmp/new")[0]


def test_the_image_serves_offline_and_compiles_nothing(container, tmp_path):
    health_check = container.config["Healthcheck"]["Test"][1:]
    assert container.execute(*health_check)[1] == 1
    with serving(container, tmp_path / "log") as (token, finish):
        assert container.execute(*health_check) == ("", 0)
        assert "Sign in" in container.fetch("/api/v1/analyses")[0]
        analysis = finish("/analyses", "-F", "file=@-;filename=prices.csv.gz", given=gzip.compress(csv(prices())))
        finish(f"/analyses/{analysis}/days", "-F", "file=@-;filename=prices.csv", given=csv(prices(410)))
        finish(f"/analyses/{analysis}/jobs", "--json", '{"kind": "fit", "estimator": "steady"}')
        finish(f"/analyses/{analysis}/jobs", "--json", '{"kind": "backtest"}')
        for path in ("/", "/assets/upload.js", "/metrics", f"/downloads/{analysis}/report.html"):
            assert container.fetch(path, token=token)[1] == 0
    log = (tmp_path / "log").read_text()
    assert "[cache] data loaded" in log
    assert COMPILED.findall(log) == []


def test_on_another_processor_each_kernel_is_compiled_once_at_start(container, tmp_path):
    with serving(container, tmp_path / "log", "NUMBA_CPU_NAME=generic") as (_, finish):
        at_start = COMPILED.findall((tmp_path / "log").read_text())
        finish("/analyses", "-F", "file=@-;filename=prices.csv", given=csv(prices()))
    assert at_start and all(path.startswith("/data/kernels/") for path in at_start)
    assert sorted(COMPILED.findall((tmp_path / "log").read_text())) == sorted(set(at_start))


def test_hadolint_finds_nothing(checkout):
    linted = subprocess.run([ACAF.with_name("hadolint"), checkout / "Dockerfile"], capture_output=True, text=True)
    assert (linted.returncode, linted.stdout) == (0, "")
