"""Building and running the Dockerfile with buildah, which needs no engine and no image registry."""

import json
import os
import re
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.tools import program

IMAGE = "acaf-under-test"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "acaf-tests"
PACKAGES = "python3,python3-venv,python-is-python3,ca-certificates"
CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt"
# Run in new mount and network namespaces, which it then holds open. buildah mounts over those files, and
# must be able to clear up in /run.
CONFINE = """
set -e
ip link set lo up
touch "$1/etc/hosts" "$1/etc/hostname" "$1/etc/resolv.conf"
mount --bind "$1" "$1"
mount -o remount,bind,ro "$1"
mount -t tmpfs tmpfs "$1/tmp"
mount -t tmpfs -o mode=755 tmpfs "$1/run"
echo ready
exec cat
"""


def run(*command):
    ran = subprocess.run([str(word) for word in command], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-4000:] + ran.stderr[-4000:]
    return ran.stdout.strip()


def require_buildah():
    if os.geteuid() != 0:
        pytest.skip("Building the image with debootstrap and buildah needs root.")
    for name in ("buildah", "debootstrap", "ip", "curl"):
        program(name)
    if subprocess.run([program("unshare"), "-mn", "mount", "-t", "proc", "proc", "/proc"]).returncode:
        pytest.skip("buildah needs to make namespaces and mounts, which is refused here.")


def stand_in_base():
    """An archive of a minimal Debian 12, whose Python is the base image's 3.11. Made once for each machine."""
    archive = CACHE / "bookworm-python.tar"
    if not archive.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            root, packed = Path(folder, "root"), Path(folder, "packed")
            # In a namespace, so that nothing stays mounted if it fails.
            run("unshare", "-m", program("debootstrap"), "--variant=minbase", f"--include={PACKAGES}", "bookworm", root)
            run("tar", "-cf", packed, "--exclude=*.deb", "-C", root, ".")
            packed.rename(archive)
    return archive


class Buildah:
    """With a store of its own, so that the machine's images are left alone."""

    def __init__(self, folder):
        self.folder = folder
        self.command = ["buildah", "--storage-driver=vfs", f"--root={folder}/store", f"--runroot={folder}/run"]

    def __call__(self, *words):
        return run(*self.command, *words)

    def add_base(self, name):
        base = self("from", "scratch")
        self("add", base, stand_in_base(), "/")
        self("config", "--env", "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "--env", "LANG=C.UTF-8", base)
        self("commit", "--rm", base, name)

    def build(self, context, *options):
        self.add_base(re.search(r"^FROM (\S+)", (context / "Dockerfile").read_text(), re.MULTILINE)[1])
        # The build reaches the package index as this machine does.
        index = f"index-url = {os.environ['PIP_INDEX_URL']}" if "PIP_INDEX_URL" in os.environ else ""
        (self.folder / "pip.conf").write_text(f"[global]\ncert = {CERTIFICATES}\n{index}\n")
        mounts = [f"-v={CERTIFICATES}:{CERTIFICATES}:ro", f"-v={self.folder}/pip.conf:/etc/pip.conf:ro"]
        self("build", "--isolation=chroot", "--pull-never", "--format=docker", "-t", IMAGE, *mounts, *options, context)

    @contextmanager
    def container(self):
        name = self("from", "--pull-never", IMAGE)
        root = Path(self("mount", name))
        confine = ["unshare", "-mn", "sh", "-c", CONFINE, "sh", root]
        with subprocess.Popen(confine, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            assert holder.stdout.readline() == b"ready\n"
            yield Container(self, name, holder.pid)


class Container:
    """Only the volume and /tmp are writable, and loopback is the only network."""

    def __init__(self, buildah, name, holder):
        self.config = json.loads(buildah("inspect", "--type=image", IMAGE))["Docker"]["config"]
        self._enter = ["nsenter", f"--target={holder}", "-m", "-n"]
        self._run, self._name = [*self._enter, *buildah.command, "run", "--isolation=chroot"], name

    def start(self, *command, environment=(), **options):
        variables = [f"--env={variable}" for variable in environment]
        return subprocess.Popen([*self._run, *variables, self._name, "--", *command], **options)

    def execute(self, *command, environment=()):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        process = self.start(*command, environment=environment, **pipes)
        return process.communicate(timeout=300)[0].decode(), process.returncode

    def fetch(self, path, *arguments, token="", given=b""):
        curl = ["curl", "--silent", "--fail-with-body", *(["--oauth2-bearer", token] if token else []), *arguments]
        ran = subprocess.run([*self._enter, *curl, f"http://127.0.0.1:8050{path}"], input=given, capture_output=True)
        return ran.stdout.decode(), ran.returncode
