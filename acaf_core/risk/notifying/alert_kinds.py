"""The kinds of alert. Each is one object: when it speaks, what it says, and the form field that sets it."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk.dominance import SURE, regimes
from acaf_core.risk.forecasting.empirical import LEVELS
from acaf_core.risk.forecasting.forecasts import column
from acaf_core.risk.forecasting.outlook import broken_level
from acaf_core.risk.standing import STATUS_FROM, percentiles

_BAR = re.compile(r"(?:(.+) )?(\d\d:\d\d)")  # the source of an intraday value: its ticker, if there are several


@dataclass(frozen=True)
class AlertField:
    """A field of `AlertRules`, as a form asks for it. False or None turns its kind off."""

    name: str
    label: str  # {worst} stands for the analysis's own words, such as "worst 5-minute fall"
    control: str = "switch"  # switch, number or choice
    choices: Mapping[float | None, str] | None = None
    refusal: str = "This alert is either on or off, not {!r}."

    def check(self, value: Any) -> None:
        if self.control == "number":
            is_valid = value is None or (isinstance(value, int | float) and 0 < value < math.inf)
        else:
            is_valid = value in tuple(self.choices or (True, False, None))
        if not is_valid:
            raise InputError(self.refusal.format(value))

    def read(self, entered: Any) -> Any:
        """The value that a form's answer stands for. A choice comes back as text, and an empty box as nothing."""
        if self.choices:
            return next((value for value in self.choices if str(value) == entered), entered)
        return None if entered == "" else entered


@dataclass(frozen=True, eq=False)
class Occasion:
    """What an alert's wording may draw on."""

    day: pd.Series  # the row of the forecast history whose value raised it
    following: pd.Series  # the next row: what that value meant for tomorrow
    setting: Any
    show: Callable[[float], str]
    falls: bool  # the values are log losses, and `show` writes them as falls in price


@dataclass(frozen=True)
class AlertKind:
    name: str
    field: AlertField
    # From a forecast history and the setting: whether each observed day raises it. None if it is not about the days.
    rule: Callable[[pd.DataFrame, Any], np.ndarray] | None = None
    wording: Callable[[Occasion], str] | None = None


def _is_breach(history: pd.DataFrame, level: float) -> np.ndarray:
    return (history["q"] > history[column("var", level)]).to_numpy()[:-1]


def _breach(occasion: Occasion) -> str:
    day, show, source = occasion.day, occasion.show, occasion.day.get("source")
    level = broken_level(day) or occasion.setting
    broke = f"broke its {level:.0%} forecast of {show(day[column('var', level)])}."
    if not (occasion.falls and source and day["q"] > 0):
        worst = "worst fall" if occasion.falls else "worst"
        return f"The day's {worst}, {show(day['q'])}, {broke}" + (f" It was set by {source}." if source else "")
    who, when = (bar[1] or "The price", f" in the bar at {bar[2]}") if (bar := _BAR.fullmatch(source)) else (source, "")
    return f"{who} fell {show(day['q'])}{when}: the day's worst fall {broke}"


def _changes_regime(history: pd.DataFrame, _: bool) -> np.ndarray:
    regime = regimes(history).to_numpy()
    return regime[1:] != regime[:-1]


def _takeover(occasion: Occasion) -> str:
    new, chance = occasion.following["dominant"], occasion.following.get("p_exopathic", math.nan)
    old, chance = ("endopathic", chance) if new == "exopathic" else ("exopathic", 1 - chance)
    doubt = f" The call is still unclear: the chance that it dominates is {chance:.0%}." if chance < SURE else ""
    return f"{new.capitalize()} risk took over from {old} risk.{doubt}"


def _lower_alpha(history: Any) -> Any:
    return np.fmin(history["alpha1"], history["alpha2"])


def _falls_through(history: pd.DataFrame, level: float) -> np.ndarray:
    is_below = _lower_alpha(history).to_numpy() < level
    return is_below[1:] & ~is_below[:-1]


def _low_alpha(occasion: Occasion) -> str:
    name, now = f"{occasion.following['dominant']} tail index α".strip(), _lower_alpha(occasion.following)
    return f"The {name} fell to {now:.2f}, below the alert level of {occasion.setting:g}. Lower is riskier."


def _turns_stressed(history: pd.DataFrame, _: bool) -> np.ndarray:
    """Having spoken, it is silent until the status has been calm again."""
    percentile = percentiles(history["var99"])
    is_clear = (percentile >= STATUS_FROM["stressed"]) | (percentile < STATUS_FROM["elevated"])
    is_high = (percentile.where(is_clear).ffill() >= STATUS_FROM["stressed"]).to_numpy()
    return is_high[1:] & ~is_high[:-1]


def _high_level(occasion: Occasion) -> str:
    forecast = occasion.show(occasion.following["var99"])
    return (
        f"The forecast has entered the top {100 - STATUS_FROM['stressed']}% of its own range: there is a 1 in 100 "
        f"chance that the next worst {'fall' if occasion.falls else 'value'} exceeds {forecast}."
    )


ALERT_KINDS = (
    AlertKind(
        "breach",
        AlertField(
            "breach_level",
            "When the {worst} goes",
            "choice",
            {**{level: f"Beyond the {level:.0%} forecast" for level in reversed(LEVELS)}, None: "Never"},
            "There is no forecast at level {!r} to alert on. Choose 0.95 or 0.99.",
        ),
        _is_breach,
        _breach,
    ),
    AlertKind(
        "level",
        AlertField("high_level", "When the forecast enters the top 5% of its own range"),
        _turns_stressed,
        _high_level,
    ),
    AlertKind("dominance", AlertField("dominance_flips", "When the dominant risk changes"), _changes_regime, _takeover),
    AlertKind(
        "alpha",
        AlertField(
            "alpha_below",
            "When a tail index α falls below",
            "number",
            refusal="The alert level for α must be a number above zero, such as 3, not {!r}.",
        ),
        _falls_through,
        _low_alpha,
    ),
    AlertKind("refresh", AlertField("failed_refresh", "When a refresh fails")),
)
