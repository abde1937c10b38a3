"""Alerts: each is raised once, read once and delivered once."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime

import pandas as pd

from acaf_core.model import split_supported
from acaf_core.risk import Alert, AlertRules, Day, alerts
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import now
from acaf_core.workspace.storage.manifest import Manifest, RaisedAlert
from acaf_core.workspace.storage.store import Workspace


def alerts_after(analysis: Analysis, day: Day | pd.Timestamp) -> list[Alert]:
    rules = AlertRules(**analysis.manifest.alert_rules)
    if not split_supported(analysis.fit):
        rules = replace(rules, dominance_flips=False)
    return alerts(rules, analysis.history, day, _as_loss if analysis.manifest.is_loss else "{:.4g}".format)


def _as_loss(loss: float) -> str:
    return f"{loss:.1%}" + (f" (a price fall of {-math.expm1(-loss):.0%})" if loss > 0.3 else "")


def withdraw_alerts(corrected: Analysis, manifest: Manifest) -> Manifest:
    """Mark as read those that the data no longer bears out, as when a bad tick has been excluded."""
    unread = [alert for alert in manifest.alerts if not alert.read and alert.kind != "refresh"]
    if not unread:
        return manifest
    days = corrected.q.index
    first = min(pd.Timestamp(a.date) if isinstance(days, pd.DatetimeIndex) else int(a.date) for a in unread)
    standing = alerts_after(corrected, days[max(0, days.searchsorted(first) - 1)])
    gone = {alert.key for alert in unread} - {alert.key for alert in standing}
    return replace(manifest, alerts=[replace(a, read=True) if a.key in gone else a for a in manifest.alerts])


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
