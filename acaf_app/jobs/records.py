"""Job records: one JSON file each, in `active/` until the job ends and in `ended/` after."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from acaf_app.jobs.tally import Tally
from acaf_core import InputError
from acaf_core.workspace import (
    DAY,
    DISK_FULL,
    NotFound,
    author,
    checked_id,
    is_disk_full,
    locked,
    move,
    new_id,
    now,
    older_than,
    read_json,
    remove,
    write_json,
)

KEPT_DAYS = 7
DOUBLE_CLICK = timedelta(seconds=2)


class QueueFull(InputError):
    """Too many jobs are waiting."""


@dataclass(frozen=True)
class Job:
    id: str
    kind: str
    subject: str  # the id of the analysis or lab run that it works on
    arguments: dict[str, Any]
    submitted: str
    state: str = "queued"  # then running, and done, failed or cancelled
    progress: float = 0.0
    message: str = ""
    attempts: int = 0
    restarts: int = 0  # how often the whole server died under it
    # A failure that one choice would mend: the arguments to run again with, and a label for each.
    remedies: list[dict[str, Any]] = field(default_factory=list)
    first_rows: dict[str, Any] | None = None  # of a table that it could not read, to point at its columns
    who: str = ""  # whose changes these are in the history
    seconds: float | None = None  # how long its last attempt ran
    has_crashed: bool = False  # whether it failed through the server's fault, and not for its input
    memory_kills: dict[str, int] = field(default_factory=dict)  # as counted when it started

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


class JobRecords:
    def __init__(self, folder: Path, limit: int) -> None:
        self._limit, self.tally = limit, Tally(folder)
        self._active, self._ended, self._marks, self._failures = (
            folder / name for name in ("active", "ended", "marks", "failures")
        )
        for path in (self._active, self._ended, self._marks, self._failures):
            path.mkdir(parents=True, exist_ok=True)

    def add(self, kind: str, subject: str, arguments: dict[str, Any]) -> Job:
        """Record a job. Asking twice for the same work, as a double click does, gives the first job again."""
        with locked(self._marks / "add.lock"):
            active = [job for job in self.active() if not job.ended]
            last = next((job for job in reversed(active) if job.subject == subject), None)
            if last and (last.kind, last.arguments) == (kind, arguments) and self._can_stand_in(last):
                return last
            if len(active) >= self._limit:
                raise QueueFull(f"The queue is full: {len(active)} jobs are waiting. Try again in a minute.")
            job = Job(new_id(), kind, checked_id(subject, "analysis"), arguments, now(), who=author())
            self.save(job)
            self.dismiss_failure(subject)
            return job

    def _can_stand_in(self, job: Job) -> bool:
        """One that began a while ago may be working on data that has changed since."""
        is_fresh = job.state == "queued" or datetime.now(UTC) - datetime.fromisoformat(job.submitted) < DOUBLE_CLICK
        return is_fresh and not self.is_cancelled(job)

    def get(self, job_id: str) -> Job:
        name = f"{checked_id(job_id, 'job')}.json"
        if job := _read(self._active / name):
            return self._with_progress(job)
        if job := _read(self._ended / name):
            return job if job.ended else replace(job, state="failed", message=DISK_FULL)
        raise NotFound(f"There is no such job. Jobs are forgotten {KEPT_DAYS} days after they end.")

    def active(self, subject: str | None = None) -> list[Job]:
        """Oldest first."""
        jobs = (_read(path) for path in self._active.glob("*.json"))
        chosen = (self._with_progress(job) for job in jobs if job and subject in (None, job.subject))
        return sorted(chosen, key=lambda job: job.submitted)

    def save(self, job: Job) -> None:
        remove(self._marks / f"{job.id}.progress")
        write_json(self._active / f"{job.id}.json", asdict(job))

    def report(self, job: Job, progress: float, message: str) -> None:
        """Too frequent to sync, so kept apart from the record, which a power cut must not tear."""
        write_json(self._marks / f"{job.id}.progress", {"progress": progress, "message": message}, durable=False)

    def _with_progress(self, job: Job) -> Job:
        if job.state == "running":
            with suppress(FileNotFoundError, ValueError):
                return replace(job, **read_json(self._marks / f"{job.id}.progress"))
        return job

    def end(self, job: Job) -> None:
        try:
            if job.state == "failed":
                self.dismiss_failure(job.subject)
                (self._failures / f"{job.subject}.{job.id}").touch()  # empty, so that it fits on a full disk
            self.save(job)
        except OSError as error:
            # A rename needs no space, and `get` reads an unfinished record in ended/ as a full disk.
            if not is_disk_full(error):
                raise
        move(self._active / f"{job.id}.json", self._ended / f"{job.id}.json")
        self.tally.add(job.kind, job.subject, "crashed" if job.has_crashed else job.state, job.seconds)

    @contextmanager
    def claim(self, job_id: str) -> Iterator[Job | None]:
        """Hold an active job against all others, or yield None. A worker's death releases its hold."""
        lock = FileLock(self._marks / f"{checked_id(job_id, 'job')}.lock")
        with suppress(Timeout):
            lock.acquire(blocking=False)
        try:
            yield _read(self._active / f"{job_id}.json") if lock.is_locked else None
        finally:
            lock.release()

    def cancel(self, job_id: str) -> Job:
        """A waiting job ends at once; a running one when its worker sees the mark."""
        if not self.get(job_id).ended:
            (self._marks / f"{job_id}.cancel").touch()
            with self.claim(job_id) as job:
                if job and not job.ended:
                    self.end(replace(job, state="cancelled", message="Cancelled."))
        return self.get(job_id)

    def cancel_all(self, subject: str) -> None:
        for job in reversed(self.active(subject)):  # newest first, so that ending one does not start the next
            self.cancel(job.id)

    def is_cancelled(self, job: Job) -> bool:
        return (self._marks / f"{job.id}.cancel").exists()

    def failure(self, subject: str) -> Job | None:
        """The subject's last failed job, until it is dismissed or another job starts."""
        for mark in self._failure_marks(subject):
            with suppress(NotFound):
                return self.get(mark.suffix[1:])
        return None

    def dismiss_failure(self, subject: str) -> None:
        for mark in self._failure_marks(subject):
            remove(mark)

    def _failure_marks(self, subject: str) -> list[Path]:
        return list(self._failures.glob(f"{checked_id(subject, 'analysis')}.*"))

    def forget_old(self) -> None:
        keep = {"add", *(job.id for job in self.active())}
        for folder in (self._active, self._ended, self._marks, self._failures):
            for path in older_than(folder, KEPT_DAYS * DAY):
                if path.stem not in keep:
                    remove(path)


def _read(path: Path) -> Job | None:
    try:
        return Job(**read_json(path))
    except (FileNotFoundError, ValueError, TypeError):
        return None
