"""Alerts: each is raised once, read once and delivered once."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime

from acaf_core.risk import Alert
from acaf_core.workspace.analysis import Analysis
from acaf_core.workspace.files import now
from acaf_core.workspace.manifest import Manifest, RaisedAlert
from acaf_core.workspace.store import Workspace


def with_alerts(manifest: Manifest, found: Iterable[Alert]) -> Manifest:
    known = {alert.key for alert in manifest.alerts}
    new = [RaisedAlert(a.key, a.kind, str(a.date), a.message, now()) for a in found if a.key not in known]
    return replace(manifest, alerts=[*manifest.alerts, *new])


def mark_alerts(workspace: Workspace, analysis_id: str, keys: Iterable[str], **marks: bool) -> Analysis:
    """Only the alerts named, so that one raised meanwhile is not marked unseen."""
    chosen = set(keys)

    def change(manifest: Manifest) -> Manifest:
        return replace(manifest, alerts=[replace(a, **marks) if a.key in chosen else a for a in manifest.alerts])  # type: ignore[arg-type]

    return workspace.edit(analysis_id, change)


def deliver_alerts(
    workspace: Workspace, analysis: Analysis, send: Callable[[RaisedAlert], bool], since: datetime
) -> None:
    """Offer `send` the undelivered alerts raised after `since`, in order, until it fails."""

    def due(manifest: Manifest) -> list[RaisedAlert]:
        return [a for a in manifest.alerts if not a.delivered and datetime.fromisoformat(a.raised) > since]

    if due(analysis.manifest):
        with workspace.holding(analysis.id, "alerts") as current:
            for alert in due(current.manifest):
                if not send(alert):
                    return
                mark_alerts(workspace, analysis.id, [alert.key], delivered=True)
