"""The server's own background thread: keeps workers alive, recovers jobs and does the chores."""

import logging
import threading
import time
from collections.abc import Callable

from filelock import FileLock, Timeout

from acaf_app.jobs.memory import Footprint
from acaf_app.services import Services
from acaf_app.workers.chores import do_chores
from acaf_app.workers.pool import WorkerPool
from acaf_app.workers.vitals import Examiner

log = logging.getLogger(__name__)

TICK_SECONDS = 0.5
EXAMINE_SECONDS = 3
CHORE_SECONDS = 60


class Supervisor(threading.Thread):
    """Every server process starts one; a lock lets one of them work at a time."""

    def __init__(self, services: Services) -> None:
        super().__init__(name="supervisor", daemon=True)
        self._services = services
        self._closing = threading.Event()

    def run(self) -> None:
        lock = FileLock(self._services.settings.root / "jobs" / "supervisor.lock")
        while not self._closing.is_set():
            try:
                with lock.acquire(timeout=TICK_SECONDS):
                    self._supervise()
            except Timeout:
                continue

    def close(self) -> None:
        self._closing.set()
        self.join()

    def _supervise(self) -> None:
        settings, jobs = self._services.settings, self._services.jobs
        pool = WorkerPool(0 if settings.redis_url else settings.workers)
        examiner, footprint = Examiner(self._services), Footprint()
        is_first, examine_at = True, 0.0

        def tick() -> None:
            nonlocal is_first, examine_at
            after_restart, is_first = is_first, False
            pool.fill()
            if time.monotonic() >= examine_at:  # in this thread, so that a supervisor that hangs shows as not ready
                examiner.examine()
                footprint.trim()
                examine_at = time.monotonic() + EXAMINE_SECONDS
            jobs.recover(after_restart=after_restart)

        # A slow webhook must not delay the replacing of a worker.
        chores = (lambda: do_chores(self._services), CHORE_SECONDS)
        threading.Thread(target=self._repeat, args=chores, name="chores", daemon=True).start()
        self._repeat(tick, TICK_SECONDS)
        pool.close()

    def _repeat(self, work: Callable[[], None], seconds: float) -> None:
        while not self._closing.is_set():
            try:
                work()
            except Exception:
                log.exception("background upkeep failed")
                self._closing.wait(2)
            self._closing.wait(seconds)
