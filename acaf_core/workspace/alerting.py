"""Alerts: each is raised once, read once and delivered once, and is withdrawn if the data no longer bears it out."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import takewhile

import numpy as np
import pandas as pd

from acaf_core.data import day_of
from acaf_core.model import split_supported
from acaf_core.risk import Alert, AlertRules, Day, alerts
from acaf_core.workspace.history import recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.derived.prices import day_numbers
from acaf_core.workspace.storage.files import Damaged, now
from acaf_core.workspace.storage.manifest import Manifest, RaisedAlert
from acaf_core.workspace.storage.paged import appended
from acaf_core.workspace.storage.store import Workspace

LATE = " Found late, when the day was worked out again."
MOST_FROM_THE_PAST = 5  # a new ticker's history may hold dozens of old breaches


def alerts_after(analysis: Analysis, day: Day | pd.Timestamp) -> list[Alert]:
    rules = AlertRules(**analysis.manifest.alert_rules)
    if not split_supported(analysis.fit):
        rules = replace(rules, dominance_flips=False)
    return alerts(rules, analysis.history, day, falls=analysis.manifest.is_loss)


class AlertReview:
    """What a change of the data does to the alerts. Make it before the change, and call it within the same write.

    From the day of the first fit on, they end as if the data had always been as it is now. Before that day, only a
    breach that `arriving` prices bring to light is raised.
    """

    def __init__(self, before: Analysis, *, arriving: bool = False) -> None:
        self._before, self._arriving, self._history = before, arriving, None
        if before.manifest.fit:
            with suppress(Damaged):  # the change may be what mends it
                self._history = before.history

    def __call__(self, after: Analysis, manifest: Manifest) -> Manifest:
        if not (manifest.fit and self._before.manifest.fit):
            return manifest
        since = self._last_day_untouched(after)
        stood = set() if self._history is None else {alert.key for alert in alerts_after(self._before, since)}
        standing = {alert.key: alert for alert in alerts_after(after, since)}
        old, new = (pd.Series(q.to_numpy(), day_numbers(q.index)) for q in (self._before.q, after.q))
        old, new = old.align(new, fill_value=-np.inf)
        changed, worse = set(old.index[old != new]), set(old.index[new > old])

        def is_news(alert: Alert) -> bool:
            return alert.key not in stood or (alert.kind == "breach" and day_of(alert.date) in worse)

        kept, raised = [], []
        for known in manifest.alerts:
            found, is_changed = standing.pop(known.key, None), day_of(known.date) in changed
            if found and is_news(found) and (known.withdrawn or (is_changed and self._is_late(found))):
                # What was sent once is sent again only if it now says something else.
                is_sent = known.delivered and known.message.removesuffix(LATE) == found.message
                raised.append(replace(self._raised(found), delivered=is_sent))
            elif found and is_changed:
                kept.append(replace(known, message=found.message + LATE * known.late))
            elif not (found or known.withdrawn or known.kind == "refresh") and (known.key in stood or is_changed):
                kept.append(replace(known, read=True, withdrawn=now()))
                manifest = recorded(manifest, "alert", f"Withdrew the alert of {known.date}: {known.message}")
            else:
                kept.append(known)
        raised += map(self._raised, self._worth_raising(list(filter(is_news, standing.values())), worse))
        return replace(manifest, alerts=kept + raised)

    def _last_day_untouched(self, after: Analysis) -> pd.Timestamp | int:
        """A day's alerts look at the next day's forecast too, so this is two before the first row that differs."""
        same = 0
        if self._history is not None:
            old, new = (history[["q", "var95", "var99"]].iloc[:-1] for history in (self._history, after.history))
            old, new = old.iloc[: len(new)], new.iloc[: len(old)]
            is_same = np.isclose(old, new, rtol=0, atol=0, equal_nan=True).all(axis=1) & (old.index == new.index)
            same = int(np.r_[is_same, False].argmin())
        return after.q.index[max(same - 2, 0)]

    def _worth_raising(self, found: list[Alert], worse: set[int]) -> list[Alert]:
        days, issued = self._before.q.index, self._before.manifest.issued
        began, watched = day_of(days[0]), day_of(issued[0].after if issued else days[-1])
        past = [a for a in found if a.kind == "breach" and began <= (day := day_of(a.date)) <= watched and day in worse]
        return past[-MOST_FROM_THE_PAST:] * self._arriving + [a for a in found if day_of(a.date) > watched]

    def _is_late(self, alert: Alert) -> bool:
        """The last day of intraday data may have been only begun."""
        behind = day_of(self._before.q.index[-1]) - day_of(alert.date)
        return behind >= (self._before.manifest.spacing == "intraday")

    def _raised(self, alert: Alert) -> RaisedAlert:
        late = self._is_late(alert)
        return RaisedAlert(alert.key, alert.kind, str(alert.date), alert.message + LATE * late, now(), late=late)


def with_alerts(manifest: Manifest, found: Iterable[Alert]) -> Manifest:
    known = {alert.key for alert in manifest.alerts}
    new = [RaisedAlert(a.key, a.kind, str(a.date), a.message, now()) for a in found if a.key not in known]
    return replace(manifest, alerts=appended(manifest.alerts, *new))


def mark_alerts(workspace: Workspace, analysis_id: str, keys: Iterable[str], **marks: bool) -> Analysis:
    """Only the alerts named, so that one raised meanwhile is not marked unseen."""
    chosen = set(keys)

    def change(manifest: Manifest) -> Manifest:
        return replace(manifest, alerts=[replace(a, **marks) if a.key in chosen else a for a in manifest.alerts])  # type: ignore[arg-type]

    return workspace.edit(analysis_id, change)


def deliver_alerts(
    workspace: Workspace,
    analysis: Analysis,
    send: Callable[[RaisedAlert], bool],
    since: datetime,
    *,
    withdrawals: bool = False,
) -> None:
    """Offer `send` the undelivered alerts raised after `since`, in order, until it fails.

    With `withdrawals`, it first gets each delivered alert that was withdrawn after `since`. That one then counts as
    undelivered, so it is sent anew should the data bear it out again.
    """

    def is_recent(moment: str | None) -> bool:
        return moment is not None and datetime.fromisoformat(moment) > since

    def due(manifest: Manifest) -> list[RaisedAlert]:
        taken_back = [a for a in manifest.alerts if a.delivered and is_recent(a.withdrawn)] if withdrawals else []
        recent = takewhile(lambda alert: is_recent(alert.raised), reversed(manifest.alerts))
        return taken_back + [alert for alert in recent if not (alert.delivered or alert.withdrawn)][::-1]

    if due(analysis.manifest):
        with workspace.holding(analysis.id, "alerts") as current:
            for alert in due(current.manifest):
                if not send(alert):
                    return
                mark_alerts(workspace, analysis.id, [alert.key], delivered=not alert.withdrawn)
