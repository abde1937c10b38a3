"""Putting two files' prices of one series on one level.

Vendors rescale a whole history after a dividend or a split. So each price stays as it was written, and has an
offset: the logarithm of the factor that puts it on the common level. A return is the change of price and offset
together. The offsets come from the twins, the dates that both files have:

- Twins whose ratio holds steady are a rescaling, and tie the two levels together.
- A twin whose ratio stands alone is a revised price, and ties nothing.
- Prices that no twin ties to their neighbours are taken as written, on the level of the price before.
"""

import numpy as np

from acaf_core.data.panel.overlap import AGREEMENT, Overlap

_SPLITS = np.log([1.25, 4 / 3, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
_NEAR_A_SPLIT = 0.005
_MOST_DECIMALS = 6


class Levels:
    def __init__(self, both: Overlap) -> None:
        self.both = both
        self.old, self.new = both.old("price"), both.new("price")
        # Of two prices in one intraday interval, the later stands, and contradicts nothing.
        old_tick, new_tick = both.ticks("last_tick")
        shared = both.in_old & both.in_new
        self.has_old = both.in_old & ~(shared & (new_tick > old_tick))
        self.has_new = both.in_new & ~(shared & (new_tick < old_tick))
        self.twins = self.has_old & self.has_new
        self.ratio = np.where(self.twins, np.log(self.old / self.new), np.nan)
        self.is_same = np.abs(self.ratio) <= AGREEMENT / 2
        self.differs = self.twins & ~self.is_same
        self.rounding = _rounding(self.old, self.differs) + _rounding(self.new, self.differs)

        previous, self.earlier_twin = both.old("previous"), self._before(self.twins)
        earlier = self._before(both.in_old)
        self.is_loose = (earlier >= 0) & both.in_old & (both.old("assumed") | np.isnan(previous))
        self.is_tied = (earlier >= 0) & both.in_old & ~self.is_loose
        steps = np.where(earlier >= 0, np.log(self.old[earlier] / previous), 0)
        self.stored_offset = np.nancumsum(steps)
        self.is_mended = np.zeros_like(self.twins)
        self._mend_loose_links()

    def tolerance(self, earlier: np.ndarray) -> np.ndarray:
        """For the return to each row from an earlier one. A rescaled history has been rounded afresh."""
        return AGREEMENT + np.where(self.differs & self.differs[earlier], self.rounding + self.rounding[earlier], 0)

    def settled(self, *, replace: bool) -> tuple[np.ndarray, np.ndarray]:
        """Which rows take the newer price, and every row's offset. With `replace`, the newer wins a contradiction."""
        both, trusted = self.both, self._trusted(replace=replace)
        takes_new = ~self.has_old | (self.differs & (replace | (trusted & self._ends_later_vintage())))
        anchor = both.nearest(trusted)
        tie = np.where(anchor >= 0, (self.stored_offset + self.ratio)[anchor], self.stored_offset)
        offset = np.where(takes_new, tie, self.stored_offset)
        if replace:
            offset -= np.where(anchor >= 0, tie, 0)

        run = np.cumsum(both.opens | self.is_loose & ~self.is_mended)
        is_untied = self.has_old & (np.bincount(run, self.twins)[run] == 0) & (anchor >= 0)
        beside = both.nearest(~is_untied)
        return takes_new, np.where(
            is_untied, offset[beside] + (self.stored_offset - self.stored_offset[beside]), offset
        )

    def rescaled(self) -> np.ndarray:
        """The rows at which the newer history turns out to be on another level than the latest stored prices."""
        is_last = self.twins & (self._after(self.twins) < 0)
        return self.is_mended | (is_last & self.differs & self._trusted(replace=True))

    def _jumps(self) -> np.ndarray:
        """By how much the two files' returns from the twin before differ."""
        tie = self.stored_offset + self.ratio
        return np.where(self.earlier_twin >= 0, tie - tie[self.earlier_twin], np.nan)

    def _trusted(self, *, replace: bool) -> np.ndarray:
        """The twins that tie the levels."""
        both, ratios = self.both, self.ratio[self.twins]
        agrees = np.abs(self._jumps()) <= self.tolerance(self.earlier_twin)
        trusted = self.is_same | agrees
        trusted[self.earlier_twin[agrees]] = True
        if len(np.unique(both.series[self.twins])) > 1 and np.ptp(ratios) <= AGREEMENT + 2 * self.rounding.max():
            return self.twins  # a whole table in other units
        anchor = both.nearest(trusted)
        if not replace:
            trusted |= self.twins & (anchor < 0)

        # A lone twin at the overlap's edge may be a revised price, or the one price on a new level.
        tie = self.stored_offset + self.ratio
        misfit = tie - np.where(anchor >= 0, tie[anchor], self.stored_offset)
        loser = np.log(self.old) + self.stored_offset if replace else np.log(self.new)
        is_lone = self.twins & ~trusted
        if replace:
            is_lone &= _is_split(misfit) & ((self._before(self.has_new) >= 0) | (self._after(self.has_new) >= 0))
            # Adjusting for a split takes a jump away, and never brings one.
            later = self._after(self.twins)
            stored_move, newer_move = (np.abs(np.log(side[later] / side)) for side in (self.old, self.new))
            is_lone &= (later < 0) | (newer_move < stored_move)
        for step, is_edge in (
            (1, ~both.opens & (self.earlier_twin < 0)),
            (-1, ~both.closes & (self._after(self.twins) < 0)),
        ):
            own = np.roll(loser, step) - loser
            trusted |= is_lone & is_edge & (np.abs(own) < np.abs(own + (misfit if replace else -misfit)))
        return trusted

    def _mend_loose_links(self) -> None:
        """Where two stored files were joined as written, a history that spans the join may show a rescaling there."""
        both, jumps, earlier = self.both, self._jumps(), self.earlier_twin
        link = both.last(self.is_loose)
        rows = (np.abs(jumps) > self.tolerance(earlier)) & (link > earlier) & (both.last(self.is_same)[earlier] < 0)
        if rows.any():
            trusted = self._trusted(replace=True)
            rows &= trusted & trusted[earlier]
            self.is_mended[link[rows]] = True
            self.stored_offset = self.stored_offset - np.bincount(link[rows], jumps[rows], len(rows)).cumsum()

    def _ends_later_vintage(self) -> np.ndarray:
        """Where both files end, later prices will be on the level of the one that does not reach further back."""
        both = self.both
        stored_ends = both.closes | np.roll(self.is_loose, -1)
        return stored_ends & (self._after(self.has_new) < 0) & both.in_old[both.last(both.opens)]

    def _before(self, chosen: np.ndarray) -> np.ndarray:
        return np.where(self.both.opens, -1, np.roll(self.both.last(chosen), 1))

    def _after(self, chosen: np.ndarray) -> np.ndarray:
        return np.where(self.both.closes, -1, np.roll(self.both.next(chosen), -1))


def _is_split(ratio: np.ndarray) -> np.ndarray:
    found, rows = np.zeros(len(ratio), bool), np.flatnonzero(np.abs(ratio) > 0.1)
    found[rows] = np.abs(np.abs(ratio[rows, None]) - _SPLITS).min(axis=1) < _NEAR_A_SPLIT
    return found


def _rounding(prices: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    """The most that a file's rounding can have moved the logarithm of each chosen price."""
    sample = prices[~np.isnan(prices)][:10_000]
    for decimals in range(0 if len(sample) > 30 else 2, _MOST_DECIMALS + 1):
        if np.abs(sample - sample.round(decimals)).max(initial=0) < 1e-9:
            return np.where(chosen, 0.5 * 10.0**-decimals / prices, 0)
    return np.zeros(len(prices))
