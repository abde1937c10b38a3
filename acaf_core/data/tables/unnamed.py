"""What columns without a known heading show by their numbers."""

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

import numpy as np
import pandas as pd

from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.tables.table import Table


def is_counter(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    return sum(abs(int(b) - int(a)) == 1 for a, b in pairwise(cells)) > 0.8 * (len(cells) - 1)


def follows_calendar(table: Table, column: int) -> bool:
    """Whole numbers that the date gives, such as the day of the month, or that flag some dates."""
    if not all(len(cell) < 11 and cell.removesuffix(".0").isdecimal() for cell in table.cells(column)):
        return False
    values = sample_numbers(table, [column])[0]
    known = np.isfinite(values) & np.isfinite(table.moments)
    distinct = set(values[known].tolist())
    if known.sum() < 8 or len(distinct) < 2:
        return False
    steps = np.sign(np.diff(values[known]))
    if len(distinct) > 4 and min(np.mean(steps > 0), np.mean(steps < 0)) > 0.3:  # it wanders, as a price does
        return False
    days = table.moments[known].astype(np.int64)
    dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
    parts = [dates.day, dates.day_of_week, dates.day_of_year, dates.month, dates.quarter, dates.year, dates.year % 100]
    parts += [dates.isocalendar().week, dates.year * 100 + dates.month, table.moments[known] % 1 * 24 // 1]
    parts += [dates.strftime(week).astype(int) for week in ("%U", "%W")]
    parts += [dates.strftime(key).astype(int) for key in ("%Y%m%d", "%d%m%Y", "%m%d%Y", "%y%m%d", "%Y%j")]
    leads = [set((values[known] - np.asarray(part, float)).tolist()) for part in parts]
    counts_days = min(distinct) > 10_000 and np.ptp(values[known] - days) == 0
    counts_days |= max(distinct) > 2 * min(distinct) and np.ptp(values[known] + days) == 0  # down, to an expiry
    return (
        distinct == {0, 1}
        or counts_days
        or _keeps_time(values[known], dates)
        or any(len(lead) == 1 and lead <= {-1, 0, 1, 2} for lead in leads)
    )


def _keeps_time(values: np.ndarray, dates: pd.DatetimeIndex) -> bool:
    """Counts the days between rows, or to or from some recurring day, or numbers the months from any start."""
    steps, elapsed = np.diff(values), np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    starts_again = np.any(np.abs(steps) > np.maximum(values[1:], values[:-1]) / 2)
    counts_days = starts_again and np.mean(np.abs(steps) == np.abs(elapsed)) > 0.8
    new_month = np.diff(dates.month) != 0
    numbers_months = values.max() <= 13 and new_month.mean() < 0.25 and np.array_equal(steps != 0, new_month)
    return bool(counts_days or numbers_months or np.array_equal(values[1:], elapsed))


def sums_up(table: Table, column: int, others: Sequence[int]) -> bool:
    """Is it the total, the mean or the count of the other columns, row by row?"""
    rest = [other for other in others if other != column]
    if len(rest) < 2 or len(table.sample) < 5:
        return False
    values, own = sample_numbers(table, rest), sample_numbers(table, [column])[0]
    total, count = np.nansum(values, axis=0), np.isfinite(values).sum(axis=0)
    summaries = (total, total / count.clip(1), count)
    return any(np.allclose(own, summary, rtol=1e-3, atol=0) for summary in summaries) and np.ptp(total) > 0


def sample_numbers(table: Table, columns: list[int]) -> np.ndarray:
    """A row for each of the columns."""
    values = np.array([[rough_number(row[column]) for row in table.sample] for column in columns], float)
    return np.where(np.abs(values) < 1e100, values, np.nan) * (np.abs(values) > 1e-100)  # ratios must not overflow


def _steps(values: np.ndarray) -> np.ndarray | None:
    """Log changes, for a column that is almost all above zero."""
    positive = values[np.isfinite(values) & (values > 0)]
    return np.diff(np.log(positive)) if len(positive) > 0.9 * np.isfinite(values).sum() else None


def price_like(table: Table, columns: list[int]) -> list[int]:
    """The columns that move a little at a time, up and down, unlike volumes, ids and clocks."""
    found = []
    for column, values in zip(columns, sample_numbers(table, columns), strict=True):
        if (steps := _steps(values)) is not None and np.nanmin(values) < 1e9:
            only_rises = len(steps) >= 8 and np.nanmax(values % 1) == 0 and (steps.min() >= 0 or steps.max() <= 0)
            if not only_rises and (not len(steps) or np.mean(np.abs(steps) < 0.2) > 0.8):
                found.append(column)
    return found


def erratic(table: Table, columns: list[int]) -> bool:
    """Does one of them typically change by a tenth or more from row to row, as only volumes do?"""
    steps = (_steps(values) for values in sample_numbers(table, columns))
    jumps = any(moves is not None and len(moves) >= 10 and np.median(np.abs(moves)) > 0.12 for moves in steps)
    return jumps and not _is_shuffled(table)


def _is_shuffled(table: Table) -> bool:
    steps = np.diff(table.moments[~np.isnan(table.moments)])
    return len(steps) > 0 and max(np.mean(steps >= 0), np.mean(steps <= 0)) < 0.8


def shadow_each_other(table: Table, columns: list[int]) -> bool:
    """As a bid does its ask."""
    for one, other in combinations(sample_numbers(table, columns) if len(columns) <= 6 else [], 2):
        both = np.isfinite(one) & np.isfinite(other)
        if both.any() and np.median(np.abs(one[both] - other[both]) - 0.005 * np.abs(one[both])) < 0:
            return True
    return False


def move_as_one(table: Table, columns: list[int]) -> bool:
    """As a day's open and close do: different series drift apart."""
    values = sample_numbers(table, columns)
    values = values[:, (values > 0).all(axis=0)]
    return values.shape[1] >= 20 and bool(np.median(values.max(axis=0) / values.min(axis=0)) < 1.02)


def bar_columns(table: Table, columns: list[int]) -> list[int]:
    """Four neighbours of which one is always highest and one lowest, all close together: the open and the close."""
    for first in range(len(columns) - 3):
        four = columns[first : first + 4]
        values = sample_numbers(table, four)
        values = values[:, (np.isfinite(values) & (values > 0)).all(axis=0)]
        if not values.size or np.median(values.max(axis=0) / values.min(axis=0)) > 1.15:
            continue
        for high, low in sorted(permutations(range(4), 2), key=lambda pair: pair != (1, 2)):
            bounded = (values[high] == values.max(axis=0)) & (values[low] == values.min(axis=0))
            inner = [index for index in range(4) if index not in (high, low)]
            moves = values[inner[0]] - values[inner[1]]
            # Four series on similar levels also keep their order, but the middle two do not keep crossing.
            crossing = len(moves) < 8 or min(np.mean(moves <= 0), np.mean(moves >= 0)) > 0.1
            if bounded.mean() >= 0.95 and crossing:
                return [four[index] for index in (inner[::-1] if _close_leads(table, values[inner]) else inner)]
    return []


def _close_leads(table: Table, pair: np.ndarray) -> bool:
    """Of the open and the close in unknown order: each open is near the close before it."""
    direction = np.nansum(np.sign(np.diff(table.moments)))
    if pair.shape[1] < 8 or not direction:
        return False
    first, second = pair if direction > 0 else pair[:, ::-1]
    return bool(np.median(np.abs(second[1:] - first[:-1])) < 0.3 * np.median(np.abs(first[1:] - second[:-1])))
