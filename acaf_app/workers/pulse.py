"""A worker's sign of life: an empty file that it keeps locked while it exists, and touches while it is well."""

import fcntl
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from mmap import mmap
from pathlib import Path

from acaf_core.workspace import new_id

BEAT_SECONDS = 5
FROZEN_SECONDS = 40
LEAST_WORK = 0.01  # the share of a core above which a job that reports nothing still counts as working


@dataclass(frozen=True)
class Worker:
    lanes: tuple[str, ...]
    is_frozen: bool


class Pulse:
    """An idle worker is well while it looks for jobs, and a busy one while its job reports or computes."""

    def __init__(self, root: Path, lanes: tuple[str, ...]) -> None:
        self._root, self._name = root, ".".join(lanes)
        self._looked = mmap(-1, 1)  # shared across a fork: under Celery, it is the parent that looks
        self._is_busy = self._reported = False

    def start(self) -> None:
        """Call in the process that runs the jobs."""
        workers(self._root)  # clears away those that have ended
        self._path = _folder(self._root) / f"{new_id()}.{self._name}"
        self._descriptor: int | None = None
        self._beat()
        threading.Thread(target=self._keep_beating, name="pulse", daemon=True).start()

    def looked(self) -> None:
        self._looked[0] = 1

    def reported(self) -> None:
        self._reported = True

    @contextmanager
    def busy(self) -> Iterator[None]:
        self._is_busy = True
        try:
            yield
        finally:
            self._is_busy = False

    def _keep_beating(self) -> None:
        while True:
            self._looked[0], self._reported, used = 0, False, time.process_time()
            time.sleep(BEAT_SECONDS)
            has_computed = time.process_time() - used > LEAST_WORK * BEAT_SECONDS
            if self._reported or (has_computed if self._is_busy else self._looked[0]):
                self._beat()

    def _beat(self) -> None:
        with suppress(OSError):  # the missing beat says it
            if self._descriptor is None or not self._path.exists():
                self._path.parent.mkdir(exist_ok=True)
                self._descriptor = os.open(self._path, os.O_CREAT | os.O_RDWR, 0o600)
                fcntl.flock(self._descriptor, fcntl.LOCK_EX)
            os.utime(self._path)


def workers(root: Path) -> list[Worker]:
    """Those whose process exists, on whichever machine."""
    found = []
    for path in _folder(root).glob("*"):
        with suppress(FileNotFoundError), path.open("rb") as file:
            is_silent = time.time() - path.stat().st_mtime > FROZEN_SECONDS
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                found.append(Worker(tuple(path.name.split(".")[1:]), is_silent))
            else:
                if is_silent:  # a new one may not have taken its lock yet
                    path.unlink()
    return found


def _folder(root: Path) -> Path:
    return root / "jobs" / "workers"
