"""Running one job, whichever queue delivered it."""

import logging
import os
import threading
import time
from contextlib import suppress
from dataclasses import replace

from acaf_app.jobs.kinds import KINDS, Task, remedies
from acaf_app.jobs.memory import OUT_OF_MEMORY, is_out_of_memory, memory_kills
from acaf_app.jobs.records import Job, JobRecords
from acaf_app.jobs.signals import Interrupted, Stop
from acaf_app.logs import current_job
from acaf_app.services import services, workspace
from acaf_app.workers.pulse import Pulse
from acaf_core import InputError
from acaf_core.workspace import DISK_FULL, acting_as, is_disk_full

log = logging.getLogger(__name__)

REPORT_SECONDS = 0.1
GRACE_SECONDS = 4  # for a job to notice that it must end, before its process is ended for it


def run_job(job_id: str, stop: Stop, pulse: Pulse) -> None:
    """Run the job if it is free to run. If not, the board offers it again once it is."""
    board = services().jobs
    with board.records.claim(job_id) as job:
        if job is None or job.state != "queued" or stop.is_set() or board.must_wait(job):
            return
        token = current_job.set(job.id)
        try:
            with acting_as(job.who), pulse.busy():
                Attempt(job, board.records, stop, pulse).run()
        finally:
            current_job.reset(token)
    board.offer_ready(job.subject)


class Attempt:
    def __init__(self, job: Job, records: JobRecords, stop: Stop, pulse: Pulse) -> None:
        job = replace(job, attempts=job.attempts + 1, memory_kills=memory_kills())
        self._job = replace(job, state="running", message="Starting")
        self._records, self._stop, self._pulse = records, stop, pulse
        self._reported = 0.0
        self._settled = threading.Event()
        self._writing = threading.Lock()  # jobs may report from several threads

    def run(self) -> None:
        began = time.monotonic()
        log.info("job started", extra={"kind": self._job.kind, "subject": self._job.subject})
        threading.Thread(target=self._watch, daemon=True).start()
        outcome = self._outcome()
        seconds = round(time.monotonic() - began, 3)
        self._settle(replace(outcome, seconds=seconds) if outcome.ended else outcome)
        details = {"seconds": seconds}
        if outcome.state == "failed":
            log.warning("job failed", extra=details | {"reason": outcome.message})
        else:
            log.info("job %s", outcome.state if outcome.ended else "handed back", extra=details)

    def _outcome(self) -> Job:
        job = self._job
        try:
            self._records.save(job)
            self._report(0.0, job.message)
            message = KINDS[job.kind].run(
                Task(workspace(), services().settings, job.subject, self._report), **job.arguments
            )
        except Interrupted:
            return self._interrupted()
        except Exception as error:
            return self._failed(error)
        return replace(job, state="done", progress=1.0, message=message)

    def _failed(self, error: Exception) -> Job:
        job = replace(self._job, state="failed")
        if is_out_of_memory(error):
            return replace(job, message=OUT_OF_MEMORY, has_crashed=True)
        if isinstance(error, InputError):
            mends = remedies(job.kind, error, job.arguments)
            return replace(job, message=str(error), remedies=mends, first_rows=error.first_rows)
        if self._records.is_cancelled(job):  # its analysis may have been deleted from under it
            return self._interrupted()
        log.error("job raised", exc_info=error)
        unexpected = f"Something went wrong inside the program ({type(error).__name__}). Its log has job {job.id}."
        return replace(job, message=DISK_FULL if is_disk_full(error) else unexpected, has_crashed=True)

    def _must_end(self) -> bool:
        return self._stop.is_set() or self._records.is_cancelled(self._job)

    def _interrupted(self) -> Job:
        if self._records.is_cancelled(self._job):
            return replace(self._job, state="cancelled", message="Cancelled.")
        # An orderly shutdown is not the job's fault, so it costs no attempt.
        return replace(self._job, state="queued", attempts=self._job.attempts - 1, message="")

    def _report(self, fraction: float, message: str) -> None:
        self._pulse.reported()
        if self._must_end():
            raise Interrupted
        with self._writing, suppress(OSError):  # lost progress is no reason to fail
            if time.monotonic() - self._reported > REPORT_SECONDS and not self._settled.is_set():
                self._reported = time.monotonic()
                self._records.report(self._job, float(fraction), message)

    def _settle(self, outcome: Job) -> None:
        with self._writing:
            if not self._settled.is_set():
                self._settled.set()
                (self._records.end if outcome.ended else self._records.save)(outcome)

    def _watch(self) -> None:
        """End the process if the job is stuck in code that never reports. Every write is atomic, so that is safe."""
        while not self._settled.wait(0.25):
            if self._must_end() and not self._settled.wait(GRACE_SECONDS):
                log.warning("job did not end when told to; ending its worker", extra={"job": self._job.id})
                self._settle(self._interrupted())
                os._exit(1)
