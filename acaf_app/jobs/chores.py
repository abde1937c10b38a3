"""What the server does by the clock: daily refreshes, undelivered alerts, and clearing up."""

from contextlib import suppress
from datetime import UTC, datetime

from acaf_app.jobs.webhook import send_alerts
from acaf_app.services import Services
from acaf_core import InputError
from acaf_core.workspace import is_refresh_due
from acaf_core.workspace.store import ANALYSES, DRAFTS


def do_chores(services: Services) -> None:
    settings, workspace, jobs = services.settings, services.workspace, services.jobs
    for analysis in workspace.readable(DRAFTS, ANALYSES):
        with suppress(InputError):  # a full queue, or deleted meanwhile; the next round sees to it
            moment = datetime.now(UTC)
            if is_refresh_due(analysis.manifest, settings.refresh_time, moment):
                jobs.submit("refresh", analysis.id)
                workspace.set(analysis.id, refresh_tried=moment.isoformat())
            send_alerts(workspace, analysis, settings.webhook_url)
    active = jobs.records.active()
    workspace.tidy(frozenset(name for job in active for name in (job.subject, job.arguments.get("upload", ""))))
    jobs.records.forget_old()
