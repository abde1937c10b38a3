"""A fixed number of local workers, each replaced when it dies."""

import logging
import subprocess
import sys

from acaf_app.jobs.kinds import LANES, QUICK
from acaf_app.workers.runner import GRACE_SECONDS

log = logging.getLogger(__name__)


class WorkerPool:
    def __init__(self, size: int) -> None:
        # The first worker takes quick jobs only, so that no amount of long work holds up a fit.
        self._lanes = [LANES if slot else (QUICK,) for slot in range(size)]
        self._processes: dict[int, subprocess.Popen[bytes]] = {}

    def fill(self) -> None:
        for slot, lanes in enumerate(self._lanes):
            if process := self._processes.get(slot):
                if process.poll() is None:
                    continue
                if status := process.returncode:
                    log.warning("worker died; replacing it", extra={"worker": process.pid, "status": status})
                process.communicate()
            # -P keeps the current folder off the import path. A session of its own keeps Ctrl+C from the worker.
            command = [sys.executable, "-P", "-m", "acaf_app.workers.worker", *lanes]
            self._processes[slot] = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)

    def close(self) -> None:
        for process in self._processes.values():
            process.terminate()
        for process in self._processes.values():
            try:
                process.communicate(timeout=GRACE_SECONDS + 1)
            except subprocess.TimeoutExpired:
                process.kill()
