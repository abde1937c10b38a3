"""Where pages, the API and the schedule hand in jobs, and where lost ones are found again."""

import logging
from dataclasses import replace
from typing import Any

from acaf_app.jobs.kinds import KINDS, check_request
from acaf_app.jobs.queues import DiskQueue, Queue
from acaf_app.jobs.records import Job, JobRecords
from acaf_app.settings import Settings
from acaf_core import InputError

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 2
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
        check_request(kind, arguments)
        job = self.records.add(kind, subject, arguments)
        log.info("job queued", extra={"job": job.id, "kind": kind, "subject": subject})
        try:
            self._offer(job)
        except Exception:  # the record is safe on disk, and `recover` offers it again
            log.warning("the queue cannot be reached", extra={"job": job.id}, exc_info=True)
        return job

    def must_wait(self, job: Job) -> bool:
        """Changes to one analysis happen in the order they were asked for."""
        earlier = (other for other in self.records.active(job.subject) if other.submitted < job.submitted)
        return any(KINDS[other.kind].changes_analysis for other in earlier)

    def recover(self) -> None:
        """Retry the jobs of dead workers, and offer every waiting job in case the queue has lost it."""
        for seen in self.records.active():
            if seen.state != "queued":
                with self.records.claim(seen.id) as job:
                    if job and job.state != "queued":
                        self._settle_orphan(job)
        for job in self.records.active():
            if job.state == "queued" and not self.must_wait(job):
                self._offer(job)

    def _settle_orphan(self, job: Job) -> None:
        if job.ended:
            self.records.end(job)
        elif job.attempts >= MOST_ATTEMPTS:
            log.error("job failed: its worker died again", extra={"job": job.id})
            self.records.end(replace(job, state="failed", message=WORKER_DIED))
        else:
            log.warning("job queued again: its worker died", extra={"job": job.id})
            self.records.save(replace(job, state="queued", progress=0.0, message="The worker stopped. Trying again."))

    def _offer(self, job: Job) -> None:
        self.queue.offer(job.id, KINDS[job.kind].lane)
