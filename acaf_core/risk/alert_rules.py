"""What is worth telling someone, and which analysis to look at first."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk.days import Day, as_day
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import column
from acaf_core.risk.forecasting.outlook import Outlook, broken_level


@dataclass(frozen=True)
class AlertRules:
    dominance_flips: bool = True
    alpha_below: float | None = None
    breach_level: float | None = 0.99
    failed_refresh: bool = True

    def __post_init__(self) -> None:
        level = self.alpha_below
        if level is not None and not (isinstance(level, int | float) and 0 < level < math.inf):
            raise InputError(f"The alert level for α must be a number above zero, such as 3, not {level!r}.")
        if self.breach_level not in (None, *LEVELS):
            raise InputError(f"There is no forecast at level {self.breach_level!r} to alert on. Choose 0.95 or 0.99.")


@dataclass(frozen=True)
class Alert:
    date: Day  # the day whose value raised it
    kind: str  # dominance, alpha, breach or refresh
    message: str
    key: str  # the same whenever this event is found again, even under another fit


@dataclass(frozen=True)
class Attention:
    score: float  # 0 to 100; the higher, the sooner to look
    reason: str


def alerts(
    rules: AlertRules, history: pd.DataFrame, after: Day | pd.Timestamp, show: Callable[[float], str] = "{:.4g}".format
) -> list[Alert]:
    """The alerts raised by the observed days of a `forecast_history` that follow `after`, oldest first.

    `show` writes a value of the series, with its unit.
    """
    days = history.index[:-1]
    if isinstance(days, pd.DatetimeIndex):
        days, after = days.tz_localize(None).normalize(), pd.Timestamp(after).tz_localize(None)
    return [
        _alert(as_day(days[row]), kind, message)
        for row in range(days.searchsorted(after, side="right"), len(days))
        for kind, message in _events(rules, history.iloc[row], history.iloc[row + 1], show)
    ]


def refresh_alerts(rules: AlertRules, day: Day | pd.Timestamp, cause: str) -> list[Alert]:
    """The alert for a refresh that failed on `day`, if the rules ask for one. One day's failures share a key."""
    return [_alert(as_day(day), "refresh", f"The refresh failed. {cause}")] if rules.failed_refresh else []


def attention(outlook: Outlook, *, stale: bool = False, open_alerts: int = 0, splits: bool = True) -> Attention:
    """The most pressing fact sets the score's tens and gives the reason. The level of risk orders equals."""
    percentile = outlook.var99.percentile or 0
    # The rarer risk is the sign of stress: exopathic in equities, but endopathic in the paper's Bitcoin.
    risk = (outlook.dominant or "").capitalize() if splits else ""
    unusual, flipped = bool(risk) and not outlook.dominant_is_usual, bool(risk) and not outlook.dominant_days
    facts = [
        (open_alerts > 0, 90, f"{open_alerts} new alert{'' if open_alerts == 1 else 's'}"),
        (outlook.last_breach == 0.99, 80, "The last value broke its 99% forecast"),
        (unusual and flipped, 70, f"{risk} risk has just taken over"),
        (percentile >= 95, 60, "The forecast is among the highest 5% on record"),
        (unusual, 50, f"{risk} risk dominates, which is unusual"),
        (outlook.last_breach == 0.95, 40, "The last value broke its 95% forecast"),
        (flipped, 30, f"{risk} risk has just taken over again"),
        (percentile >= 80, 20, "The forecast is among the highest 20% on record"),
        (stale, 10, "The data is out of date"),
        (True, 0, "Nothing unusual"),
    ]
    score, reason = next((score, reason) for holds, score, reason in facts if holds)
    if stale and 10 < score < 90:  # what was alarming long ago must not outrank what is alarming today
        return Attention(10 + score / 10, f"The data is out of date. At its end: {reason[0].lower()}{reason[1:]}")
    return Attention(score + percentile / 10, reason)


def _events(
    rules: AlertRules, day: pd.Series, following: pd.Series, show: Callable[[float], str]
) -> Iterator[tuple[str, str]]:
    level = broken_level(day)
    if level and rules.breach_level and level >= rules.breach_level:
        cause = f" It was set by {day['source']}." if day.get("source") else ""
        forecast = show(day[column("var", level)])
        yield "breach", f"The day's worst, {show(day['q'])}, broke its {level:.0%} forecast of {forecast}.{cause}"
    if rules.dominance_flips and following["dominant"] != day["dominant"]:
        yield "dominance", f"{following['dominant'].capitalize()} risk took over from {day['dominant']} risk."
    before, now = (row[["alpha1", "alpha2"]].astype(float).min() for row in (day, following))
    if rules.alpha_below is not None and now < rules.alpha_below <= before:
        name = f"{following['dominant']} tail index α".strip()
        yield (
            "alpha",
            f"The {name} fell to {now:.2f}, below the alert level of {rules.alpha_below:g}. Lower is riskier.",
        )


def _alert(day: Day, kind: str, message: str) -> Alert:
    return Alert(day, kind, message, f"{kind}:{day}")
