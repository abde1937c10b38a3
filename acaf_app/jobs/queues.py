"""The default queue, on diskcache, and what any other must offer."""

from functools import cached_property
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
        self._folder = folder

    @cached_property
    def _lanes(self) -> diskcache.Index:
        """Opened on first use: SQLite must not cross a fork, and a full disk must not keep the server from starting."""
        return diskcache.Index(str(self._folder))  # an Index never evicts

    def offer(self, job_id: str, lane: str) -> None:
        if job_id not in self._lanes:
            self._lanes[job_id] = lane

    def take(self, lanes: tuple[str, ...]) -> str | None:
        """The oldest job in these lanes."""
        for job_id in list(self._lanes):
            if self._lanes.get(job_id) in lanes and self._lanes.pop(job_id, None):
                return job_id
        return None
