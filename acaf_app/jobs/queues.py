"""The default queue, on diskcache, and what any other must offer."""

import logging
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Protocol

import diskcache

log = logging.getLogger(__name__)

BUSY_SECONDS = 5
# The database can be made again at any time, so it needs no journal on disk and no syncing. Nor is any of it mapped
# into memory, where a file cut short would crash whoever reads it.
OPTIONS = {"eviction_policy": "none", "sqlite_journal_mode": "memory", "sqlite_synchronous": 0, "sqlite_mmap_size": 0}


class Queue(Protocol):
    def offer(self, job_id: str, lane: str) -> None:
        """Make a waiting job known to the workers. Offering it again is harmless."""

    def check(self) -> None:
        """Mend the queue if need be. Raises if it still cannot carry jobs."""


class DiskQueue:
    """Job ids and their lanes in order of arrival. Nothing of the user's goes in here."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._file = folder, folder / diskcache.core.DBNAME
        self._opened: tuple[int, diskcache.Cache] | None = None
        self._is_ours = False
        self._make_folder()

    def offer(self, job_id: str, lane: str) -> None:
        entries, entry = self._entries(), f"{lane} {job_id}"
        if entry not in entries:
            entries.add(entry, 0)

    def take(self, lanes: tuple[str, ...]) -> str | None:
        """The oldest job in these lanes."""
        entries = self._entries()
        for entry in list(entries):
            lane, _, job_id = entry.partition(" ")
            if lane in lanes and entries.delete(entry):
                return job_id
        return None

    def check(self) -> None:
        """Whatever is wrong, the mend is an empty database: the board offers every waiting job again."""
        if self._is_ours:
            try:
                return self._examine()
            except Exception as error:
                log.warning("the queue is broken; rebuilding it from the jobs' records", extra={"reason": repr(error)})
        return self._rebuild()

    def _entries(self) -> diskcache.Cache:
        """Opened on first use, since SQLite must not cross a fork, and again once the file has been replaced."""
        if not self._file.exists():
            self._rebuild()
        inode = self._file.stat().st_ino
        if self._opened is None or self._opened[0] != inode:
            self._opened = inode, _open(self._folder)
        return self._opened[1]

    def _examine(self) -> None:
        """Through new connections, since an old one may answer from its memory."""
        with closing(sqlite3.connect(f"{self._file.as_uri()}?mode=rw", BUSY_SECONDS, uri=True)) as database:
            database.execute("BEGIN EXCLUSIVE")  # fails if a frozen process holds a lock
            if (verdict := database.execute("PRAGMA integrity_check").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict)
            database.execute("SELECT count(*) FROM Cache")
        with _open(self._folder) as entries:
            if not all(isinstance(entry, str) for entry in entries):
                raise sqlite3.DatabaseError("an entry is not text")

    def _rebuild(self) -> None:
        self._make_folder()
        with tempfile.TemporaryDirectory(dir=self._folder) as aside:
            _open(Path(aside)).close()
            for companion in self._folder.glob(f"{self._file.name}-*"):  # SQLite would apply an old log to the new file
                companion.unlink(missing_ok=True)
            (Path(aside) / self._file.name).replace(self._file)
        self._is_ours = True

    def _make_folder(self) -> None:
        self._folder.mkdir(mode=0o700, exist_ok=True)
        self._folder.chmod(0o700)  # diskcache unpickles what it finds


def _open(folder: Path) -> diskcache.Cache:
    return diskcache.Cache(str(folder), BUSY_SECONDS, **OPTIONS)
