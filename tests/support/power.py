"""A real server whose power can be cut and restored in a moment."""

import contextlib
import os
import signal
import subprocess
import sys

import psutil

from tests.support.server import Server, is_listening, wait_for
from tests.support.tools import ROOT


def have_ended(processes):
    def is_alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return not any(map(is_alive, processes))


class ForkedServer(Server):
    def __enter__(self):
        command = [sys.executable, "-m", "tests.support.forked_server"]
        with self.log_file.open("ab") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log, "text": True}
            self.process = subprocess.Popen(command, env=self.environment, cwd=ROOT, **pipes)
        return self

    def power_on(self):
        print(file=self.process.stdin, flush=True)
        self.group = int(self.process.stdout.readline())
        wait_for(lambda: is_listening(self.port), what="the server to listen")
        assert self.request("GET", "/healthz").ok

    def cut_power(self):
        processes = self.processes()[1:]
        os.killpg(self.group, signal.SIGKILL)
        wait_for(lambda: have_ended(processes) and not is_listening(self.port), what="every process to end")
