"""Two sets of points laid over each other, and the join of those that hold losses rather than prices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from acaf_core.data.panel.panel import Points

AGREEMENT = 1e-4  # two exports of one return differ by the rounding of their prices


@dataclass(frozen=True, eq=False)
class Joined:
    """The points of both, and for each of them what the join found."""

    points: Points
    is_new: np.ndarray  # the stored data had nothing at this time
    is_altered: np.ndarray  # its value or its loss is not the stored one
    is_compared: np.ndarray  # both give its loss
    is_rescaled: np.ndarray  # the newer history is found to be on another level here
    disagreeing: np.ndarray  # rows
    stored: np.ndarray  # the loss of each of those by the stored values
    newer: np.ndarray  # and by the newer


class Overlap:
    """A row for each series and time that either has, in order. Each side's columns are spread over the rows."""

    def __init__(self, old: Points, new: Points, *, by_series: bool = True) -> None:
        self.sides = old, new
        keys = [(side.series.astype(np.int64) << 38) * by_series + side.stamp for side in self.sides]
        both = np.sort(np.concatenate(keys), kind="stable")
        both = both[np.r_[True, np.diff(both) != 0]]
        self._rows = [np.searchsorted(both, own) for own in keys]
        self.rows = np.arange(len(both))
        self.in_old, self.in_new = (self._spread(rows, np.ones(len(rows), bool)) for rows in self._rows)
        self.series, self.stamp = (self.either(name, ~self.in_old) for name in ("series", "stamp"))

    def old(self, name: str) -> np.ndarray:
        return self._spread(self._rows[0], self.sides[0].column(name))

    def new(self, name: str) -> np.ndarray:
        return self._spread(self._rows[1], self.sides[1].column(name))

    def either(self, name: str, takes_new: np.ndarray) -> np.ndarray:
        return np.where(takes_new, self.new(name), self.old(name))

    def points(self, takes_new: np.ndarray) -> Points:
        names = dict.fromkeys(name for side in self.sides for name in side.columns())
        return Points(**{name: self.either(name, takes_new) for name in names})

    @cached_property
    def opens(self) -> np.ndarray:
        """The first row of each series."""
        return np.diff(self.series, prepend=-1) != 0

    @cached_property
    def closes(self) -> np.ndarray:
        return np.roll(self.opens, -1)

    def last(self, chosen: np.ndarray) -> np.ndarray:
        """For each row, the latest chosen row of its series up to it, or -1."""
        found = np.maximum.accumulate(np.where(chosen | self.opens, self.rows, 0))
        return np.where(chosen[found], found, -1)

    def next(self, chosen: np.ndarray) -> np.ndarray:
        """For each row, the earliest chosen row of its series from it on, or -1."""
        found = np.minimum.accumulate(np.where(chosen | self.closes, self.rows, len(self.rows))[::-1])[::-1]
        return np.where(chosen[found], found, -1)

    def nearest(self, chosen: np.ndarray) -> np.ndarray:
        """The last chosen row, or else the next."""
        last = self.last(chosen)
        return np.where(last >= 0, last, self.next(chosen))

    def ticks(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """An earlier version did not note them. Its intervals are taken to be whole, but for each series' last."""
        old, new = self.old(name), self.new(name)
        if not (old < 0).any() or (new <= 0).all():
            return np.where(old < 0, new, old), new
        is_last = self.closes | (np.roll(self.next(self.in_old), -1) < 0)
        return np.where((old < 0) & ~is_last, new, old), new

    def _spread(self, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        spread = np.full(len(self.rows), np.nan if values.dtype.kind == "f" else 0, values.dtype)
        spread[rows] = values
        return spread


def join_losses(old: Points, new: Points, *, are_maxima: bool, replace_overlap: bool) -> Joined:
    """Returns and ready maxima have no level. A date has one maximum, whatever its source."""
    both = Overlap(old, new, by_series=not are_maxima)
    stored, newer = both.old("loss"), both.new("loss")
    is_compared = twins = both.in_old & both.in_new
    takes_new, adds_up = ~both.in_old, np.zeros_like(twins)
    if new.last_tick is not None:
        # An interval that two files cut in two is the sum of its parts. Otherwise the fuller one stands.
        (old_first, new_first), (old_last, new_last) = both.ticks("first_tick"), both.ticks("last_tick")
        adds_up = twins & (old_last >= 0) & ((new_first > old_last) | (new_last < old_first))
        takes_new |= twins & ~adds_up & ((new_last - new_first > old_last - old_first) | (old_last < 0))
        is_compared = twins & (old_first == new_first) & (old_last == new_last)
    differs = is_compared & (np.abs(newer - stored) > (1e-9 * np.abs(newer) if are_maxima else AGREEMENT))
    takes_new |= differs & replace_overlap
    points = both.points(takes_new)
    if adds_up.any():
        points = replace(
            points,
            loss=np.where(adds_up, stored + newer, points.loss),
            first_tick=np.where(adds_up, np.minimum(old_first, new_first), points.column("first_tick")),
            last_tick=np.where(adds_up, np.maximum(old_last, new_last), points.column("last_tick")),
        )
    order = np.argsort(points.series, kind="stable")
    rows = np.flatnonzero(differs[order])
    return Joined(
        points[order],
        is_new=~both.in_old[order],
        is_altered=(takes_new | adds_up)[order],
        is_compared=is_compared[order],
        is_rescaled=np.zeros_like(twins),
        disagreeing=rows,
        stored=stored[order][rows],
        newer=newer[order][rows],
    )
