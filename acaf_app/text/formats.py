"""Numbers and dates as people read them."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral
from typing import Any

import pandas as pd

from acaf_core.falls import log_loss, price_fall, shown_fall

NOTHING = "–"


def _signed(text: str) -> str:
    return text.replace("-", "−", 1) if text.startswith("-") else text


def figure(value: Any, digits: int = 3) -> str:
    """To so many significant digits, and without an exponent where a person would not write one."""
    if pd.isna(value) or math.isinf(value):
        return NOTHING
    if value == 0 or not 1e-5 <= abs(value) < 1e9:
        return _signed(f"{value + 0.0:.{digits}g}")
    return _signed(f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}")


def fixed(value: Any, places: int = 2) -> str:
    return NOTHING if pd.isna(value) else _signed(f"{value:z,.{places}f}")


def percent(value: Any, places: int = 0) -> str:
    return NOTHING if pd.isna(value) or math.isinf(value) else _signed(f"{value:z,.{places}%}")


def portion(value: float) -> str:
    """A whole percentage that tells a few from none."""
    return "< 1%" if 0 < value < 0.01 else percent(value)


def source_words(source: str) -> str:
    """The ticker or time behind a value, to stand after it: "AAPL at 09:35"."""
    return re.sub(r"\b(?=\d\d:\d\d$)", "at ", source)


def share(value: Any) -> str:
    """A chance that is never quite none or all."""
    if pd.notna(value) and not 0.001 <= value <= 0.999:
        return "< 0.1%" if value < 0.5 else "> 99.9%"
    return percent(value, 0 if pd.isna(value) or 0.1 < value < 0.99 else 1)


def p_value(value: Any) -> str:
    return "< 0.001" if pd.notna(value) and value < 0.001 else fixed(value, 3)


def ordinal(number: int) -> str:
    suffix = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def day(label: Any) -> str:
    """A date, a date and time, or a position in undated data."""
    if pd.isna(label) or label == "":
        return NOTHING
    if isinstance(label, Integral) or str(label).isdecimal():
        return f"row {label}"
    moment = pd.Timestamp(label)
    return f"{moment.day} {moment:%b %Y}" + ("" if moment == moment.normalize() else f", {moment:%H:%M}")


def date_range(first: Any, last: Any) -> str:
    """With what the two ends share said once: 3 to 9 Mar 2020."""
    if first == last:
        return day(first)
    if not isinstance(first, pd.Timestamp):
        return f"rows {first} to {last}"
    shared = 0 if first.year != last.year else 1 if first.month != last.month else 2
    return f"{' '.join(day(first).split()[: 3 - shared])} to {day(last)}"


def moment(stamp: str) -> str:
    return f"{day(stamp[:10])}, {datetime.fromisoformat(stamp):%H:%M} UTC"


@dataclass(frozen=True)
class Terms:
    """How to speak of one series: a daily loss is not a month's rainfall. A log loss is shown as the fall in price."""

    is_loss: bool
    spacing: str = "daily"
    interval: int | None = None  # minutes in an intraday return

    @property
    def period(self) -> str:
        return {"daily": "day", "intraday": "day", "weekly": "week", "monthly": "month"}.get(self.spacing, "step")

    @property
    def next_period(self) -> str:
        return f"next {self.period}"

    @property
    def bar(self) -> str:
        """The length of an intraday return, as an adjective; empty for other data."""
        if self.spacing != "intraday":
            return ""
        if not self.interval:
            return "intraday"
        return f"{self.interval}-minute" if self.interval % 60 else f"{self.interval // 60}-hour"

    @property
    def worst(self) -> str:
        return " ".join(filter(None, ("worst", self.bar, "fall"))) if self.is_loss else "maximum"

    @property
    def tick_format(self) -> str:
        """For values that have been through `plotted`, as is `hover_format`."""
        return ".3~%" if self.is_loss else "~g"

    @property
    def hover_format(self) -> str:
        return ".2%" if self.is_loss else ".4~r"

    def value(self, q: Any) -> str:
        if pd.isna(q) or math.isinf(q):
            return NOTHING
        return shown_fall(q) if self.is_loss else figure(q)

    def plotted(self, q: Any) -> Any:
        """Values of q in the unit that people read, for a chart."""
        return price_fall(q) if self.is_loss else q

    def typed(self, number: float) -> float:
        """People type falls in percent."""
        return log_loss(number / 100) if self.is_loss else number

    def periods(self, number: int) -> str:
        return counted(number, self.period)
