"""The same jobs on Celery workers that share the data folder. Redis carries only job ids."""

from collections.abc import Callable
from typing import Any

from celery import Celery, signals
from redis import Redis

from acaf_app.jobs.signals import Stop

TASK = "acaf.run"
RESEND_SECONDS = 30  # how long a message that Redis or a dying worker lost can hold up its job


class CeleryQueue:
    def __init__(self, url: str) -> None:
        self._redis = Redis.from_url(url, socket_timeout=3, socket_connect_timeout=3)
        self._celery = Celery("acaf", broker=url)
        self._celery.conf.update(
            task_ignore_result=True,
            task_publish_retry=False,
            worker_prefetch_multiplier=1,
            task_acks_late=True,  # with the line above: a busy worker holds no job that an idle one could take
            worker_enable_remote_control=False,
            worker_redirect_stdouts=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
        )

    def offer(self, job_id: str, lane: str) -> None:
        if self._redis.set(f"acaf:offered:{job_id}", 1, nx=True, ex=RESEND_SECONDS):
            self._celery.send_task(TASK, args=[job_id], queue=f"acaf.{lane}")

    def work(self, run: Callable[[str, Stop], None], lanes: tuple[str, ...]) -> None:
        """Take jobs, one at a time, until told to stop. Celery replaces a process that dies."""
        stop = Stop()

        @self._celery.task(name=TASK)
        def run_job(job_id: str) -> None:
            self._redis.delete(f"acaf:offered:{job_id}")  # so that a job which must wait or retry is sent again
            run(job_id, stop)

        def keep_our_logging(**_: Any) -> None:
            """Celery leaves logging alone when this signal has a receiver."""

        signals.worker_shutting_down.connect(stop.set)
        signals.setup_logging.connect(keep_our_logging)
        queues = ",".join(f"acaf.{lane}" for lane in lanes)
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        self._celery.worker_main(["--quiet", "worker", f"--queues={queues}", "--concurrency=1", *quiet])
