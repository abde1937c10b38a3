"""Starts the real server and two real workers for each line of input, and prints their process group.

They are forked from this process, which is already warm, so that fifty starts take seconds instead of minutes.
"""

import os
import signal
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path

from acaf_app.cli import main
from acaf_app.jobs.kinds import LANES, QUICK
from acaf_app.workers import pool, warming, worker
from acaf_core.workspace import Workspace, warm_up
from tests.support.samples import csv, fitted, prices


def forked(work, *arguments):
    if pid := os.fork():
        return pid
    try:
        work(*arguments)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def serve():
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(2, 1)
    os.dup2(os.pipe()[0], 0)  # a worker stops when its input ends
    for lanes in ((QUICK,), LANES):
        forked(worker.work, lanes)
    main(["serve"])


if __name__ == "__main__":
    import_module("acaf_app.server")
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        fitted(Workspace(Path(folder)), csv(prices()))
    warming.warm_up = pool.WorkerPool.fill = lambda *_: None
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for _ in sys.stdin:
        print(forked(serve), flush=True)
