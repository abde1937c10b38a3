"""Records of breaches as positions, and those that a perfect forecast would leave by luck alone."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import numpy as np

SIMULATED = 1999
LAGS = 4


@dataclass(frozen=True, eq=False)
class BreachRecords:
    """A row for each record: the days of its breaches in order, then numbers past its end."""

    positions: np.ndarray
    days: int

    @classmethod
    def observed(cls, breaches: np.ndarray) -> "BreachRecords":
        return cls(np.r_[np.flatnonzero(breaches), len(breaches)][None], len(breaches))

    def count(self, first: int, stop: int) -> np.ndarray:
        return np.count_nonzero((self.positions >= first) & (self.positions < stop), axis=1)

    def pairs(self, apart: int, first: int, stop: int) -> np.ndarray:
        """How many breaches from day `first` to before `stop` had another `apart` days earlier."""
        if not apart:
            return self.count(first, stop)
        record, day = self._followers[apart - 1]
        return np.bincount(record[(day >= first) & (day < stop)], minlength=len(self.positions))

    @cached_property
    def lagged_products(self) -> np.ndarray:
        """For each record, the sums of breach[t − i] × breach[t − j] over the days t that have all `LAGS`."""
        products = np.empty((len(self.positions), LAGS + 1, LAGS + 1))
        for i, j in combinations_with_replacement(range(LAGS + 1), 2):
            products[:, i, j] = products[:, j, i] = self.pairs(j - i, LAGS - i, self.days - i)
        return products

    @cached_property
    def _followers(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each distance up to `LAGS`: the record and the day of each breach that far after another."""
        at = self.positions
        gaps = np.stack(
            [at - np.pad(at, ((0, 0), (back, 0)), constant_values=-99)[:, :-back] for back in range(1, LAGS + 1)]
        )
        found = [np.nonzero((gaps == apart).any(axis=0)) for apart in range(1, LAGS + 1)]
        return [(record, at[record, place]) for record, place in found]


@lru_cache(4)
def by_luck(days: int, level: float) -> BreachRecords:
    """Seeded, so that a backtest always gets the same p-values."""
    expected = days * (1 - level)
    most = math.ceil(expected + 6 * math.sqrt(expected)) + 6
    waits = np.random.default_rng(0).geometric(1 - level, (SIMULATED, most))
    return BreachRecords((waits.cumsum(axis=1) - 1).astype(np.int32), days)
