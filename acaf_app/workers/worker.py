"""A warm worker process on the default queue: `python -m acaf_app.workers.worker LANE...`, started by the pool."""

import logging
import os
import signal
import sys
import threading
import time

from threadpoolctl import threadpool_limits

from acaf_app.jobs.memory import MEGABYTE, Footprint, be_killed_first
from acaf_app.jobs.queues import DiskQueue
from acaf_app.jobs.signals import Stop
from acaf_app.services import services
from acaf_app.workers.pulse import Pulse
from acaf_app.workers.runner import run_job
from acaf_app.workers.warming import warm_up_in_turn

log = logging.getLogger("acaf_app.workers.worker")

POLL_SECONDS = 0.05
MOST_IDLE_BYTES = 550 * MEGABYTE  # a worker that still holds more after a job makes way for a new one


class Shift:
    """One worker's run of jobs, on either queue."""

    def __init__(self, lanes: tuple[str, ...]) -> None:
        """Pays for imports and kernels before the first job."""
        warm_up_in_turn()
        threadpool_limits(1)
        self.pulse = Pulse(services().settings.root, lanes)

    def begin(self) -> None:
        """Call in the process that runs the jobs."""
        be_killed_first()
        self._footprint = Footprint()
        self.pulse.start()
        log.info("worker ready")

    def run(self, job_id: str, stop: Stop) -> int:
        """Returns the bytes of memory that the process still holds."""
        run_job(job_id, stop, self.pulse)
        return self._footprint.trim()


def work(lanes: tuple[str, ...]) -> None:
    stop = Stop()

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the pool closes the pipe, or dies
        stop.set()

    threading.Thread(target=stop_with_parent, daemon=True).start()
    queue = services().jobs.queue
    assert isinstance(queue, DiskQueue)
    shift = Shift(lanes)
    signal.signal(signal.SIGTERM, stop.set)
    shift.begin()
    while not stop.is_set():
        try:
            job_id = queue.take(lanes)
            shift.pulse.looked()
            if not job_id:
                time.sleep(POLL_SECONDS)
            elif shift.run(job_id, stop) > MOST_IDLE_BYTES:
                log.info("worker retires, to give back its memory")
                return
        except Exception:
            log.exception("cannot take jobs")
            time.sleep(2)


if __name__ == "__main__":
    work(tuple(sys.argv[1:]))
