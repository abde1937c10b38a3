"""`acaf worker`: a Celery worker, for a deployment on several machines."""

import argparse

from acaf_app.jobs.kinds import LANES, QUICK
from acaf_app.services import services
from acaf_app.workers.worker import MOST_IDLE_BYTES, Shift
from acaf_core import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick-only", action="store_true", help="leave backtests, studies and downloads to others")


def run(arguments: argparse.Namespace) -> None:
    work = getattr(services().jobs.queue, "work", None)
    if work is None:
        raise InputError("Set ACAF_REDIS_URL. Without it, `acaf serve` starts its own workers.")
    lanes = (QUICK,) if arguments.quick_only else LANES
    shift = Shift(lanes)
    work(lanes, shift.begin, shift.pulse.looked, shift.run, MOST_IDLE_BYTES)
