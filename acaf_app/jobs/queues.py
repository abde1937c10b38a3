"""The default queue, on diskcache, and what any other must offer."""

from pathlib import Path
from typing import Protocol

import diskcache


class Queue(Protocol):
    def offer(self, job_id: str, lane: str) -> None:
        """Make a waiting job known to the workers. Offering it again is harmless."""


class DiskQueue:
    """Job ids and their lanes in order of arrival. Nothing of the user's goes in here."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, exist_ok=True)
        folder.chmod(0o700)  # diskcache unpickles what it finds
        self._lanes = diskcache.Index(str(folder))  # an Index never evicts

    def offer(self, job_id: str, lane: str) -> None:
        if job_id not in self._lanes:
            self._lanes[job_id] = lane

    def waiting(self, lanes: tuple[str, ...]) -> list[str]:
        return [job_id for job_id in list(self._lanes) if self._lanes.get(job_id) in lanes]

    def withdraw(self, job_id: str) -> None:
        self._lanes.pop(job_id, None)
