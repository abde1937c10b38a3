"""A warm worker process on the default queue: `python -m acaf_app.jobs.worker LANE...`, started by the pool."""

import logging
import os
import signal
import sys
import threading

from threadpoolctl import threadpool_limits

from acaf_app.jobs.queues import DiskQueue
from acaf_app.jobs.runner import run_job
from acaf_app.services import services
from acaf_core.workspace import warm_up

log = logging.getLogger("acaf_app.jobs.worker")

POLL_SECONDS = 0.05


def prepare() -> None:
    """Pay for imports and kernels before the first job."""
    warm_up()
    threadpool_limits(1)
    log.info("worker ready")


def work(lanes: tuple[str, ...]) -> None:
    stop = threading.Event()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the pool closes the pipe, or dies
        stop.set()

    threading.Thread(target=stop_with_parent, daemon=True).start()
    queue = services().jobs.queue
    assert isinstance(queue, DiskQueue)
    prepare()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    while not stop.is_set():
        try:
            taken = next((job_id for job_id in queue.waiting(lanes) if run_job(job_id, stop)), None)
            if taken:
                queue.withdraw(taken)
            else:
                stop.wait(POLL_SECONDS)
        except Exception:
            log.exception("cannot take jobs")
            stop.wait(2)


if __name__ == "__main__":
    work(tuple(sys.argv[1:]))
