"""Whether the server can do its work. The supervisor tries the queue and the disk, and leaves marks for all to read."""

import errno
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from acaf_app.jobs.kinds import LANES
from acaf_app.services import Services
from acaf_app.workers import pulse
from acaf_core.workspace import write_json

log = logging.getLogger(__name__)


def vitals(root: Path) -> dict[str, bool]:
    """It touches neither the queue nor the network, so it answers at once however they fail."""
    served = {lane for worker in pulse.workers(root) if not worker.is_frozen for lane in worker.lanes}
    return {"workers": served >= set(LANES)} | {check: _passed_lately(root, check) for check in ("queue", "disk")}


class Examiner:
    """Tries the queue and the disk, and logs each check that begins or ceases to fail."""

    def __init__(self, services: Services) -> None:
        self._root, self._queue, self._workspace = services.settings.root, services.jobs.queue, services.workspace
        self._causes = {"workers": "Some jobs have no worker: they are frozen or missing."}
        self._failing: set[str] = set()
        self._began = time.monotonic()

    def examine(self) -> None:
        self._try("queue", self._queue.check)
        self._try("disk", self._write)
        failing = {check for check, is_well in vitals(self._root).items() if not is_well}
        if time.monotonic() - self._began < 3 * pulse.FROZEN_SECONDS:  # the workers may still be compiling
            failing.discard("workers")
        for check in sorted(failing - self._failing):
            log.warning("not ready: %s", check, extra={"reason": self._causes.get(check)})
        for check in sorted(self._failing - failing):
            log.info("ready again: %s", check)
        self._failing = failing

    def _write(self) -> None:
        if not self._workspace.make_room(0):
            raise OSError(errno.ENOSPC, "no room for an upload")
        write_json(self._root / "jobs" / "trial.json", "written", durable=False)  # a quota shows only so

    def _try(self, check: str, attempt: Callable[[], None]) -> None:
        mark = _mark(self._root, check)
        try:
            attempt()
            mark.touch()
        except Exception as error:
            self._causes[check] = f"{type(error).__name__}: {error}"
            with suppress(OSError):
                mark.unlink()


def _passed_lately(root: Path, check: str) -> bool:
    try:
        return time.time() - _mark(root, check).stat().st_mtime < pulse.FROZEN_SECONDS
    except OSError:
        return False


def _mark(root: Path, check: str) -> Path:
    return root / "jobs" / f"{check}.passed"
