"""Values as read, before they become returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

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
        if (self.series[1:] < self.series[:-1]).any():
            self._rearrange(np.argsort(self.series, kind="stable"))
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


def joined(parts: Sequence[Observations]) -> Observations:
    series, clock, value, line = (
        np.concatenate([vars(part)[name] for part in parts]) for name in ("series", "clock", "value", "line")
    )
    whole = Observations(series, clock, value, line)
    if any(part.offset is not None for part in parts):
        whole.offset = np.concatenate([np.zeros(len(p), np.int32) if p.offset is None else p.offset for p in parts])
    for kind in dict.fromkeys(kind for part in parts for kind in part.beside):
        whole.beside[kind] = np.concatenate(
            [p.beside[kind] if kind in p.beside else np.full(len(p), np.nan) for p in parts]
        )
    return whole


def changes(*columns: np.ndarray) -> np.ndarray:
    """For each entry but the last: does the next differ in any of these?"""
    return np.logical_or.reduce([column[1:] != column[:-1] for column in columns])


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
