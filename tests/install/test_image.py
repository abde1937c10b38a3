"""The Dockerfile's own commands, replayed as an unprivileged user and run as compose.yaml would run them."""

import gzip
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.install.dockerfile import AS_USER, IMAGE_USER, PYTHON, Image
from tests.support.needs import missing
from tests.support.samples import csv, prices
from tests.support.server import ACAF, ENDED, kill_tree, wait_for

pytestmark = pytest.mark.install

# Run in new user, mount and network namespaces, which it then holds open.
CONFINE = """
set -e
ip link set lo up
mount --bind "$1" "$1"
mount --bind "$2" "$2"
mount -o remount,bind,ro /
mount -o remount,bind,ro "$(findmnt --noheadings --output TARGET --target "$1/..")"
echo ready
exec cat
"""


@pytest.fixture(scope="module")
def image(checkout):
    needed = {"python3-venv": [PYTHON, "-c", "import ensurepip"], "iproute2": ["/sbin/ip", "-V"]}
    for name, command in (needed | {"user namespaces": ["unshare", "-rmn", "true"]}).items():
        if not shutil.which(command[0]) or subprocess.run(command, capture_output=True, cwd="/", **AS_USER).returncode:
            missing(f"Replaying the Dockerfile needs Linux with {name}.")
    with tempfile.TemporaryDirectory() as folder:  # pytest's own folders are closed to other users
        yield Image(Path(folder), checkout, REQUIREMENTS="requirements-celery.txt")


class Container:
    """Only the volume and /tmp are writable, and loopback is the only network."""

    def __init__(self, image):
        self.image, self.options = image, {"env": image.environment, "cwd": "/", **AS_USER}
        command = ["unshare", "-rmn", "sh", "-c", CONFINE, "sh", image.volume, image.root / "tmp"]
        self.holder = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **self.options)
        assert self.holder.stdout.readline() == b"ready\n"

    def start(self, *command, **options):
        enter = ["nsenter", f"--target={self.holder.pid}", "--preserve-credentials", "-U", "-m", "-n"]
        give_up_power = ["unshare", f"--map-user={IMAGE_USER}", f"--map-group={IMAGE_USER}", "--wd", self.image.workdir]
        return subprocess.Popen([*enter, *give_up_power, *command], **self.options, **options)

    def execute(self, *command, given=b""):
        process = self.start(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return process.communicate(given, timeout=120)[0].decode(), process.returncode

    def fetch(self, path, *arguments, token="", given=b""):
        curl = ["curl", "--silent", "--fail-with-body", *(["--oauth2-bearer", token] if token else []), *arguments]
        return self.execute(*curl, f"http://127.0.0.1:{self.image.port}{path}", given=given)


@pytest.fixture
def container(image):
    confined = Container(image)
    yield confined
    confined.holder.communicate()


def test_the_image_serves_offline_on_a_read_only_root(image, container, tmp_path):
    assert image.user == f"{IMAGE_USER}:{IMAGE_USER}"
    assert not (image.root / "src").exists()
    assert "Read-only file system" in container.execute("touch", image.root / "opt" / "acaf" / "new")[0]
    assert container.execute(*image.health_check)[1] == 1
    log_file = tmp_path / "container.log"
    with log_file.open("wb") as log:
        server = container.start(*image.command, stdout=log, stderr=log)

    def is_ready():
        assert server.poll() is None, log_file.read_text()
        return log_file.read_text().count("worker ready") == 3

    def finish(path, *arguments, given=b""):
        job = json.loads(container.fetch(f"/api/v1{path}", *arguments, token=token, given=given)[0])
        while job["state"] not in ENDED:
            job = json.loads(container.fetch(f"/api/v1/jobs/{job['id']}", token=token)[0])
        assert job["state"] == "done", job
        return job["analysis"]

    try:
        wait_for(is_ready, 400, "the workers")
        assert container.execute(*image.health_check) == ("", 0)
        assert "Sign in" in container.fetch("/api/v1/analyses")[0]
        token = re.search(r"token=(\w+)", log_file.read_text())[1]
        kernels = set(image.volume.rglob("*.nbc"))
        packed = gzip.compress(csv(prices()))
        analysis = finish("/analyses", "-F", "file=@-;filename=prices.csv.gz", given=packed)
        finish(f"/analyses/{analysis}/days", "-F", "file=@-;filename=prices.csv", given=csv(prices(410)))
        finish(f"/analyses/{analysis}/jobs", "--json", '{"kind": "backtest"}')
        assert kernels and set(image.volume.rglob("*.nbc")) == kernels, "a job had to compile a kernel"
        for path in ("/", "/assets/upload.js", f"/downloads/{analysis}/report.html"):
            assert container.fetch(path, token=token)[1] == 0
        server.terminate()
        assert server.wait(60) == 0
        assert not re.search(r'"level": "(warning|error)"|Traceback', log_file.read_text())
    finally:
        kill_tree(server)


def test_hadolint_finds_nothing(checkout):
    linted = subprocess.run([ACAF.with_name("hadolint"), checkout / "Dockerfile"], capture_output=True, text=True)
    assert (linted.returncode, linted.stdout) == (0, "")
