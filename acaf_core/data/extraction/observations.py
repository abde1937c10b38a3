"""Values as read, before they become returns."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from acaf_core.data.cells.stamps import SECOND

_DAY = 86_400 * SECOND


@dataclass
class Observations:
    series: np.ndarray
    clock: np.ndarray  # microseconds, as written
    value: np.ndarray
    line: np.ndarray  # lines of later tables are numbered on from earlier ones
    offset: np.ndarray | None = None  # seconds ahead of UTC
    beside: dict[str, np.ndarray] = field(default_factory=dict)  # companions that may adjust the value, by kind

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, rows: np.ndarray | slice) -> "Observations":
        offset = None if self.offset is None else self.offset[rows]
        beside = {kind: column[rows] for kind, column in self.beside.items()}
        return Observations(self.series[rows], self.clock[rows], self.value[rows], self.line[rows], offset, beside)

    def instant(self, clock: np.ndarray | None = None) -> np.ndarray:
        """Unlike the clock, this never goes back when summer time ends."""
        clock = self.clock if clock is None else clock
        return clock if self.offset is None else clock - self.offset.astype(np.int64) * SECOND

    def interval_start(self, minutes: int) -> np.ndarray:
        step = minutes * 60 * SECOND
        return self.clock - (self.clock if _DAY % step == 0 else self.clock % _DAY) % step

    def sort(self) -> None:
        """A column at a time, so that there is never a second copy of the whole."""
        self._rearrange(self.order())

    def _rearrange(self, order: np.ndarray | slice) -> None:
        for columns in (vars(self), self.beside):
            for name in [name for name, column in columns.items() if isinstance(column, np.ndarray)]:
                columns[name] = columns[name][order]

    def order(self) -> np.ndarray | slice:
        """By series and then time, ties as they came. Most files need no sort, or only a quick one by series."""
        instant = self.instant()
        if not (self.series[1:] < self.series[:-1]).any():
            if _in_time_order(self.series, instant):
                return slice(None)
        else:
            order = np.argsort(self.series, kind="stable")
            if _in_time_order(self.series[order], instant[order]):
                return order
        return np.lexsort((instant, self.series))


def _in_time_order(series: np.ndarray, instant: np.ndarray) -> bool:
    return not ((instant[1:] < instant[:-1]) & (series[1:] == series[:-1])).any()


class Rectangle(NamedTuple):
    """Some rows of a table with a series in each column."""

    series: np.ndarray
    clock: np.ndarray
    line: np.ndarray
    values: np.ndarray  # a row for each series; NaN where it has none


def from_rectangles(parts: list[Rectangle]) -> Observations:
    """Several at once come out ordered by series, which spares sorting each one's values into place."""
    clock, line = np.concatenate([p.clock for p in parts]), np.concatenate([p.line for p in parts]).astype(np.int32)
    values = np.hstack([part.values for part in parts])
    present = ~np.isnan(values)
    with ThreadPoolExecutor(2) as pool:
        columns = pool.map(lambda column: np.broadcast_to(column, values.shape)[present], (clock, values, line))
        return Observations(np.repeat(parts[0].series, np.count_nonzero(present, axis=1)), *columns)


def joined(parts: list[Observations], count: int) -> Observations:
    """Ordered by the `count` series, and otherwise as they came. Each part is let go as soon as it is in its place."""
    if len(parts) == 1 and not (parts[0].series[1:] < parts[0].series[:-1]).any():
        return parts.pop()
    sizes = np.zeros(count, np.int64)
    for part in parts:
        sizes += np.bincount(part.series, minlength=count) if count > 1 else len(part)
    total, free = int(sizes.sum()), np.cumsum(sizes) - sizes
    series = np.repeat(np.arange(count, dtype=np.int32), sizes)
    whole = Observations(series, np.empty(total, np.int64), np.empty(total), np.empty(total, np.int32))
    whole.offset = np.zeros(total, np.int32) if any(part.offset is not None for part in parts) else None
    whole.beside = {kind: np.full(total, np.nan) for kind in dict.fromkeys(k for part in parts for k in part.beside)}
    parts.reverse()
    while parts:
        if len(part := parts.pop()):
            part = part[np.argsort(part.series, kind="stable")] if (part.series[1:] < part.series[:-1]).any() else part
            rows = _next_rows(part.series, free)
            whole.clock[rows], whole.value[rows], whole.line[rows] = part.clock, part.value, part.line
            if whole.offset is not None and part.offset is not None:
                whole.offset[rows] = part.offset
            for kind, column in part.beside.items():
                whole.beside[kind][rows] = column
    return whole


def _next_rows(series: np.ndarray, free: np.ndarray) -> np.ndarray | slice:
    """The rows for these sorted codes, from each series' first free row on, which is moved past them."""
    starts = np.r_[0, np.flatnonzero(changes(series)) + 1]
    codes, sizes = series[starts], np.diff(starts, append=len(series))
    first = free[codes]
    free[codes] += sizes
    return (
        slice(first[0], first[0] + len(series))
        if len(codes) == 1
        else np.repeat(first - starts, sizes) + np.arange(len(series))
    )


def changes(*columns: np.ndarray) -> np.ndarray:
    """For each entry but the last: does the next differ in any of these?"""
    return reduce(np.logical_or, (column[1:] != column[:-1] for column in columns))


def last_in_interval(found: Observations, minutes: int) -> Observations:
    """Drop prices that a later one in the same interval replaces, so that memory follows intervals and not ticks."""
    if len(found) < 2:
        return found
    order = found.order()
    ordered = found[order]
    instant = ordered.instant()
    ends = np.r_[changes(ordered.series, ordered.instant(ordered.interval_start(minutes))), True]
    last = np.flatnonzero(ends)
    keep = np.empty(len(found), bool)
    # Rows that share the last stamp stay, to be checked against each other; so does the one before a useless price.
    keep[order] = instant == np.repeat(instant[last], np.diff(last, prepend=-1))
    if (useless := ordered.value <= 0).any():
        keep[order] |= np.repeat(useless[last], np.diff(last, prepend=-1))
    return found[keep]
