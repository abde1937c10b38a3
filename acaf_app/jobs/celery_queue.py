"""The same jobs on Celery workers that share the data folder. Redis carries only job ids."""

import ssl
from collections.abc import Callable
from typing import Any

from celery import Celery, bootsteps, signals
from redis import Redis

from acaf_app.jobs.signals import Stop

TASK = "acaf.run"
RESEND_SECONDS = 30  # how long a message that Redis or a dying worker lost can hold up its job


class CeleryQueue:
    def __init__(self, url: str) -> None:
        self._redis = Redis.from_url(url, socket_timeout=3, socket_connect_timeout=3)
        self._celery = Celery("acaf", broker=url)
        self._celery.conf.update(
            # Celery would take any certificate. Options in the address itself still come first.
            broker_use_ssl={"ssl_cert_reqs": ssl.CERT_REQUIRED} if url.lower().startswith("rediss:") else False,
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

    def check(self) -> None:
        self._redis.set("acaf:checked", 1, ex=RESEND_SECONDS)  # a full or read-only Redis would still answer a ping

    def work(
        self,
        lanes: tuple[str, ...],
        begin: Callable[[], None],
        listening: Callable[[], None],
        run: Callable[[str, Stop], object],
        most_bytes: int,
    ) -> None:
        """Take jobs, one at a time, until told to stop.

        They run in a child process, which first calls `begin`, and is replaced when it dies or keeps over `most_bytes`.
        This process calls `listening` every second that it is connected to Redis.
        """
        stop = Stop()

        class Listening(bootsteps.StartStopStep):
            requires = ("celery.worker.consumer.tasks:Tasks",)
            timer: Any = None

            def start(self, consumer: Any) -> None:
                self.timer = consumer.timer.call_repeatedly(1, listening)

            def stop(self, consumer: Any) -> None:
                if self.timer:
                    self.timer.cancel()

        @self._celery.task(name=TASK)
        def run_job(job_id: str) -> None:
            self._redis.delete(f"acaf:offered:{job_id}")  # so that a job which must wait or retry is sent again
            run(job_id, stop)

        def keep_our_logging(**_: Any) -> None:
            """Celery leaves logging alone when this signal has a receiver."""

        self._celery.steps["consumer"].add(Listening)
        self._celery.conf.worker_max_memory_per_child = most_bytes // 1024
        signals.worker_process_init.connect(lambda **_: begin(), weak=False)
        signals.worker_shutting_down.connect(stop.set)
        signals.setup_logging.connect(keep_our_logging)
        queues = ",".join(f"acaf.{lane}" for lane in lanes)
        quiet = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        self._celery.worker_main(["--quiet", "worker", f"--queues={queues}", "--concurrency=1", *quiet])
