"""What the server does by the clock: daily refreshes, undelivered alerts, and clearing up."""

import logging
from datetime import UTC, datetime

from acaf_app.jobs.webhook import send_alerts
from acaf_app.services import Services
from acaf_core import InputError
from acaf_core.workspace import ANALYSES, DRAFTS, Analysis, acting_as, is_partial_better_than_none, is_refresh_due

log = logging.getLogger(__name__)


def do_chores(services: Services) -> None:
    workspace, records = services.workspace, services.jobs.records
    # Clearing up comes first: on a full disk, nothing after it could work.
    in_use = frozenset(str(name) for job in records.active() for name in (job.subject, job.arguments.get("upload")))
    workspace.tidy(in_use)
    records.forget_old()
    for analysis in workspace.readable(DRAFTS, ANALYSES):
        try:
            _attend_to(analysis, services)
        except InputError:  # a full queue, or deleted meanwhile; the next round sees to it
            continue
        except Exception:
            log.exception("upkeep of an analysis failed", extra={"subject": analysis.id})


def _attend_to(analysis: Analysis, services: Services) -> None:
    at, moment = services.settings.refresh_time, datetime.now(UTC)
    if is_refresh_due(analysis.manifest, at, moment):
        accept_partial = is_partial_better_than_none(analysis.manifest, at, moment)
        with acting_as("Daily schedule"):
            services.jobs.submit("refresh", analysis.id, accept_partial=accept_partial)
        services.workspace.set(analysis.id, refresh_tried=moment.isoformat())
    send_alerts(services.workspace, analysis, services.settings)
