"""`acaf worker`: a Celery worker, for a deployment on several machines."""

import argparse

from acaf_app.jobs.kinds import LANES, QUICK
from acaf_app.services import services
from acaf_app.workers.runner import run_job
from acaf_app.workers.worker import prepare
from acaf_core import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick-only", action="store_true", help="leave backtests, studies and downloads to others")


def run(arguments: argparse.Namespace) -> None:
    work = getattr(services().jobs.queue, "work", None)
    if work is None:
        raise InputError("Set ACAF_REDIS_URL. Without it, `acaf serve` starts its own workers.")
    prepare()
    work(run_job, (QUICK,) if arguments.quick_only else LANES)
