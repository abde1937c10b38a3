"""The alerts that an analysis asks for, and those that its days raise."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.falls import shown_fall
from acaf_core.risk.days import Day, as_day
from acaf_core.risk.notifying.alert_kinds import ALERT_KINDS, Occasion


@dataclass(frozen=True)
class AlertRules:
    """A setting for each of `ALERT_KINDS`."""

    dominance_flips: bool = True
    alpha_below: float | None = None
    breach_level: float | None = 0.99
    failed_refresh: bool = True
    high_level: bool = True

    def __post_init__(self) -> None:
        for kind in ALERT_KINDS:
            kind.field.check(getattr(self, kind.field.name))


@dataclass(frozen=True)
class Alert:
    date: Day  # the day whose value raised it
    kind: str  # breach, level, dominance, alpha or refresh
    message: str
    key: str  # the same whenever this event is found again, even under another fit


def entered_rules(entered: Mapping[str, Any]) -> AlertRules:
    """The rules from a form's answers, by the names of their fields."""
    fields = (kind.field for kind in ALERT_KINDS)
    return AlertRules(**{field.name: field.read(entered[field.name]) for field in fields if field.name in entered})


def alerts(
    rules: AlertRules,
    history: pd.DataFrame,
    after: Day | pd.Timestamp,
    show: Callable[[float], str] = "{:.4g}".format,
    falls: bool = False,
) -> list[Alert]:
    """The alerts raised by the observed days of a `forecast_history` that follow `after`, oldest first.

    `show` writes a value of the series, with its unit. With `falls`, values are log losses, told as falls in price.
    """
    days = history.index[:-1]
    if isinstance(days, pd.DatetimeIndex):
        days, after = days.tz_localize(None).normalize(), pd.Timestamp(after).tz_localize(None)
    first, found = days.searchsorted(after, side="right"), []
    for kind in ALERT_KINDS:
        if kind.rule and kind.wording and (setting := getattr(rules, kind.field.name)):
            for row in first + np.flatnonzero(kind.rule(history, setting)[first:]):
                rows = history.iloc[row], history.iloc[row + 1]
                message = kind.wording(Occasion(*rows, setting, shown_fall if falls else show, falls))
                found.append(_alert(as_day(days[row]), kind.name, message))
    return sorted(found, key=lambda alert: alert.date)


def refresh_alerts(rules: AlertRules, day: Day | pd.Timestamp, cause: str) -> list[Alert]:
    """The alert for a refresh that failed on `day`, if the rules ask for one. One day's failures share a key."""
    return [_alert(as_day(day), "refresh", f"The refresh failed. {cause}")] if rules.failed_refresh else []


def _alert(day: Day, kind: str, message: str) -> Alert:
    return Alert(day, kind, message, f"{kind}:{day}")
