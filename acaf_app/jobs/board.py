"""Where pages, the API and the schedule hand in jobs, and where lost ones are found again."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from acaf_app.jobs.kinds import KINDS, check_request
from acaf_app.jobs.memory import OUT_OF_MEMORY, has_killed_since
from acaf_app.jobs.queues import DiskQueue, Queue
from acaf_app.jobs.records import Job, JobRecords
from acaf_app.roles import check_may_change
from acaf_app.settings import Settings
from acaf_core import InputError

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 2
MOST_RESTARTS = 5  # bounded, because the job may be what brings the server down
WORKER_DIED = (
    "The worker stopped twice while running this job, most often for lack of memory. Nothing was changed. "
    "Try fewer series or a shorter span."
)


def open_queue(settings: Settings) -> Queue:
    if not settings.redis_url:
        return DiskQueue(settings.root / "queue")
    try:
        from acaf_app.jobs.celery_queue import CeleryQueue
    except ImportError:
        raise InputError('ACAF_REDIS_URL needs the celery extra: pip install ".[celery]".') from None
    return CeleryQueue(settings.redis_url)


class JobBoard:
    def __init__(self, settings: Settings) -> None:
        self.records = JobRecords(settings.root / "jobs", settings.queue_limit)
        self.queue = open_queue(settings)

    def submit(self, kind: str, subject: str, /, **arguments: Any) -> Job:
        check_may_change()
        check_request(kind, arguments)
        job = self.records.add(kind, subject, arguments)
        log.info("job queued", extra={"job": job.id, "kind": kind, "subject": subject})
        self.offer_ready(subject)
        return job

    def must_wait(self, job: Job) -> bool:
        return all(other.id != job.id for other in _ready(self.records.active(job.subject)))

    def offer_ready(self, subject: str) -> None:
        try:
            self._offer(self.records.active(subject))
        except Exception:  # the records are safe on disk, and `recover` offers them again
            log.warning("the queue cannot be reached", extra={"subject": subject}, exc_info=True)

    def recover(self, *, after_restart: bool = False) -> None:
        """Retry the jobs of dead workers, and offer every waiting job in case the queue has lost it."""
        active = self.records.active()
        for seen in active:
            if seen.state != "queued":
                with self.records.claim(seen.id) as job:
                    if job and job.state != "queued":
                        self._settle_orphan(job, after_restart)
        self._offer(active)

    def _settle_orphan(self, job: Job, after_restart: bool) -> None:
        again = replace(job, state="queued", message="The worker stopped. Trying again.")
        if job.ended:
            self.records.end(job)
        elif self.records.is_cancelled(job):
            self.records.end(replace(job, state="cancelled", message="Cancelled."))
        elif after_restart and job.restarts < MOST_RESTARTS:
            log.warning("job queued again: the server stopped", extra={"job": job.id})
            self.records.save(replace(again, attempts=job.attempts - 1, restarts=job.restarts + 1))
        elif job.attempts < MOST_ATTEMPTS:
            log.warning("job queued again: its worker died", extra={"job": job.id})
            self.records.save(again)
        else:
            cause = OUT_OF_MEMORY if has_killed_since(job.memory_kills) else WORKER_DIED
            log.error("job failed: its worker died again", extra={"job": job.id, "reason": cause})
            self.records.end(replace(job, state="failed", message=cause, has_crashed=True))

    def _offer(self, active: list[Job]) -> None:
        for job in _ready(active):
            self.queue.offer(job.id, KINDS[job.kind].lane)


def _ready(active: list[Job]) -> Iterator[Job]:
    """The waiting jobs that may start. Changes to one analysis happen in the order they were asked for."""
    changing = set()
    for job in active:
        if job.state == "queued" and job.subject not in changing:
            yield job
        if KINDS[job.kind].changes_analysis:
            changing.add(job.subject)
