"""The days of a series: how they are written down, which comes next, and whether the last one is recent."""

import datetime
from collections.abc import Hashable

import numpy as np
import pandas as pd

# An ISO date, or the row's number where the series has no dates.
Day = str | int

_RECENT_ROWS = 60
_THURSDAY = 3  # the weekday of 1 January 1970
_GRACE_DAYS = 1  # for a holiday, or a vendor that publishes the next morning


def as_day(label: Hashable) -> Day:
    if isinstance(label, int | np.integer):
        return int(label)
    return label.strftime("%Y-%m-%d") if isinstance(label, datetime.date) else str(label)


def with_next_day(index: pd.Index) -> pd.Index:
    """`index` and the day expected to follow it. Holidays are not known, so a date is only a label for "next"."""
    if not isinstance(index, pd.DatetimeIndex):
        return index.insert(len(index), index[-1] + 1)
    last, (spacing, open_days) = index[-1], _rhythm(index)
    if spacing >= 28:
        months = round(spacing / 30.4)
        step = pd.offsets.MonthEnd(months) if last.is_month_end else pd.DateOffset(months=months)
    elif spacing > 1:
        step = pd.DateOffset(days=round(spacing))
    else:
        step = pd.DateOffset(days=next(n for n in range(1, 8) if open_days[(last.day_of_week + n) % 7]))
    return index.insert(len(index), last + step)


def is_stale(index: pd.Index, today: datetime.date) -> bool:
    """Whether a newer value should exist by `today`. A series without dates is never stale."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return False
    last, now = index[-1].date(), pd.Timestamp(today).date()
    spacing, open_days = _rhythm(index)
    if spacing > 1:
        # A period may be stamped with its first day, so its successor is complete only two periods on.
        return (now - last).days > 2 * spacing + 3
    return bool(np.busday_count(last + datetime.timedelta(days=1), now, weekmask=open_days) > _GRACE_DAYS)


def _rhythm(index: pd.DatetimeIndex) -> tuple[float, list[bool]]:
    """The usual gap in days between the latest rows, and the weekdays on which they fall."""
    # In NumPy, since the overview asks this of every analysis.
    days = index.tz_localize(None).to_numpy()[-_RECENT_ROWS:].astype("datetime64[D]").astype(int)
    return float(np.median(np.diff(days))), (np.bincount((days + _THURSDAY) % 7, minlength=7) > 0).tolist()
