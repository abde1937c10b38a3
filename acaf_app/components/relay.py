"""Dash's background callbacks, carried by our own job records.

Dash's DiskcacheManager forks a process for every call, kills it on a second click, and loses its result on a reload.
Here the callback only queues a job or picks up running ones, and each poll from the browser is answered from the
records on disk. Nothing is held in memory, so any server process can answer, and leaving a page ends nothing.
"""

import base64
import json
from collections.abc import Callable
from typing import Any

from dash.background_callback.managers import BaseBackgroundCallbackManager

from acaf_app.jobs.records import Job
from acaf_app.services import jobs

NO_SUBJECT = "none"


class JobRelay(BaseBackgroundCallbackManager):
    """For a callback that takes `{"subject": id, ...}` and returns `{"jobs": ids, ...}`.

    `show` turns the subject's active jobs into the progress outputs. When one of the returned jobs has ended, or if
    there is none, the callback's answer is delivered with the ids of those that ended under "ended".
    """

    def __init__(self, show: Callable[[list[Job]], list[Any]]) -> None:
        self._show = show
        super().__init__(cache_by=None)

    def build_cache_key(self, fn: Any, args: Any, *_: Any, **__: Any) -> str:
        return str(args[0].get("subject") or NO_SUBJECT)

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        return fn

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        # Dash signs this handle and has the browser send it back with every poll.
        return base64.b16encode(json.dumps(job_fn(*args)).encode()).decode()

    def get_progress(self, key: str) -> list[Any]:
        return self._show(jobs().records.active(key))

    def get_result(self, key: str, job: str | None) -> Any:
        if job is None:
            return self.UNDEFINED
        answer = json.loads(base64.b16decode(job))
        ended = [job_id for job_id in answer["jobs"] if jobs().records.get(job_id).ended]
        return answer | {"ended": ended} if ended or not answer["jobs"] else self.UNDEFINED

    def job_running(self, job: str) -> bool:
        return True  # Dash would stop polling, without a result, on False

    def terminate_job(self, job: str) -> None:
        """Dash calls this when the page moves on. Only Cancel ends a job."""

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}
