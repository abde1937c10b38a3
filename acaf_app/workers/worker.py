"""A warm worker process on the default queue: `python -m acaf_app.workers.worker LANE...`, started by the pool."""

import logging
import os
import signal
import sys
import threading
import time

from threadpoolctl import threadpool_limits

from acaf_app.jobs.queues import DiskQueue
from acaf_app.jobs.signals import Stop
from acaf_app.services import services
from acaf_app.workers.runner import run_job
from acaf_app.workers.warming import warm_up_in_turn

log = logging.getLogger("acaf_app.workers.worker")

POLL_SECONDS = 0.05


def prepare() -> None:
    """Pay for imports and kernels before the first job."""
    warm_up_in_turn(services().settings)
    threadpool_limits(1)
    log.info("worker ready")


def work(lanes: tuple[str, ...]) -> None:
    stop = Stop()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the pool closes the pipe, or dies
        stop.set()

    threading.Thread(target=stop_with_parent, daemon=True).start()
    queue = services().jobs.queue
    assert isinstance(queue, DiskQueue)
    prepare()
    signal.signal(signal.SIGTERM, stop.set)
    while not stop.is_set():
        try:
            if job_id := queue.take(lanes):
                run_job(job_id, stop)
            else:
                time.sleep(POLL_SECONDS)
        except Exception:
            log.exception("cannot take jobs")
            time.sleep(2)


if __name__ == "__main__":
    work(tuple(sys.argv[1:]))
