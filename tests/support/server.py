"""The real server in a process of its own, and a client for its API."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import requests

ACAF = Path(sys.executable).with_name("acaf")
ENDED = ("done", "failed", "cancelled")
# Python would only print an error raised here, and the process would go on to ask the real Yahoo.
SITECUSTOMIZE = f"""
import os, sys
sys.path.append({str(Path(__file__).parents[2])!r})
try:
    from tests.support.fake_yahoo import install
    install()
except BaseException:
    os._exit(70)
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90, what="the condition", pause=0.03):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(pause)
    return value


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("ACAF_")}


def kill_tree(process):
    """End a process that a test started, with all its children, as a power cut would."""
    if process.poll() is not None:  # its id may be another process's by now
        return
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(process.pid)
        parent.suspend()
        for member in [*parent.children(recursive=True), parent]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def serve_with(constants):
    """The command `acaf serve`, with long waits shortened: {"module.NAME": value}."""
    lines = ["from acaf_app.cli import main"]
    lines += [f"import {name.rpartition('.')[0]}; {name} = {value!r}" for name, value in constants.items()]
    return [sys.executable, "-c", "\n".join([*lines, "raise SystemExit(main(['serve']))"])]


def with_fake_yahoo(folder):
    """The environment in which a server and its workers talk to the fake Yahoo."""
    (folder / "sitecustomize.py").write_text(SITECUSTOMIZE)
    return {"PYTHONPATH": str(folder)}


class Server:
    def __init__(self, folder, command=(ACAF, "serve"), environment=None, **settings):
        folder.mkdir(exist_ok=True)
        self.folder, self.command, self.port = folder, list(command), free_port()
        self.data = Path(settings.get("data_dir", folder / "data"))
        self.log_file = folder / "server.log"
        settings = {"port": self.port, "data_dir": self.data, "workers": 2} | settings
        self.environment = clean_environment() | {f"ACAF_{k.upper()}": str(v) for k, v in settings.items()}
        self.environment |= environment or {}
        self.origin = f"http://127.0.0.1:{self.port}"
        self.url = self.origin + settings.get("url_prefix", "").rstrip("/")
        self.headers = {"Authorization": f"Bearer {settings['token']}"} if "token" in settings else {}
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def spawn(self, command, **options):
        with self.log_file.open("ab") as log:
            return subprocess.Popen(command, env=self.environment, stdout=log, stderr=log, cwd=self.folder, **options)

    def start(self, **options):
        self.process = self.spawn(self.command, **options)

        def is_healthy():
            assert self.process.poll() is None, self.log_file.read_text()
            with contextlib.suppress(requests.RequestException):
                return requests.get(f"{self.origin}/healthz", timeout=5).ok

        try:
            wait_for(is_healthy, 180, "the server to start")
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        if self.process:
            kill_tree(self.process)

    def processes(self):
        master = psutil.Process(self.process.pid)
        return [master, *master.children(recursive=True)]

    def is_idle(self):
        return not list((self.data / "jobs" / "active").glob("*.json"))

    def log(self):
        lines = self.log_file.read_text().splitlines(keepends=True)
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}\n")]

    def logged(self, message, **details):
        return [line for line in self.log() if line["message"] == message and details.items() <= line.items()]

    def request(self, method, path, **options):
        headers = self.headers | options.pop("headers", {})
        return requests.request(method, f"{self.url}{path}", headers=headers, timeout=60, **options)

    def api(self, method, path, **options):
        response = self.request(method, f"/api/v1{path}", **options)
        assert response.ok, f"{response.status_code}: {response.text}"
        return response.json()

    def job(self, job):
        return self.api("GET", f"/jobs/{job['id']}")

    def finish(self, job, expected="done"):
        ended = wait_for(lambda: (seen := self.job(job))["state"] in ENDED and seen, 240, f"job {job}")
        assert ended["state"] == expected, ended
        return ended

    def upload(self, path, content, filename="prices.csv", **fields):
        return self.api("POST", path, files={"file": (filename, content)}, data=fields)

    def create(self, content, filename="prices.csv", **fields):
        """A fitted analysis's id."""
        return self.finish(self.upload("/analyses", content, filename, **fields))["analysis"]

    def start_job(self, analysis, kind, **arguments):
        return self.api("POST", f"/analyses/{analysis}/jobs", json={"kind": kind, **arguments})
