"""What a table's rows show besides their values: signs of a misreading, rows left blank, and each series' sector."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from acaf_core.data.cells.stamps import NONE, SECOND
from acaf_core.data.cells.vocabulary import MISSING
from acaf_core.data.repairs import Repairs
from acaf_core.data.tables.naming import tidy

_DAY = 86_400 * SECOND
_SLACK = 1.005  # a settlement price may lie a little outside the day's trades
_FAR = 1.2


class Tally:
    def __init__(self, repairs: Repairs, place: Callable[[int], str]) -> None:
        self.repairs, self.place = repairs, place
        self.groups: dict[int, str] = {}  # by the series' code in this table
        self.last_blank: dict[int, int] = {}  # by code, the latest day with a row and no value
        self.blank = 0
        self._bars = self._outside = 0
        self._worst = (1.0, "")
        self._is_first = True

    def note_blanks(self, series: np.ndarray, clock: np.ndarray) -> None:
        self.blank += len(series)
        latest = np.full(series.max(initial=-1) + 1, NONE)
        np.maximum.at(latest, series, clock)
        for code in np.flatnonzero(latest != NONE).tolist():
            self.last_blank[code] = max(self.last_blank.get(code, NONE), int(latest[code] // _DAY))

    def note_groups(self, series: np.ndarray, cells: pa.Array) -> None:
        rows = np.flatnonzero(cells.is_valid().to_numpy(zero_copy_only=False) & (series >= 0))
        last = np.full(series.max(initial=-1) + 1, -1)
        last[series[rows]] = rows
        codes = np.flatnonzero(last >= 0)
        for code, group in zip(codes.tolist(), cells.take(last[codes]).cast(pa.string()).to_pylist(), strict=True):
            if not MISSING.fullmatch(group.strip()) or (group.isalpha() and len(group) == 1):
                self.groups[code] = tidy(group)

    def check_bars(self, close: np.ndarray, high: np.ndarray, low: np.ndarray, lines: np.ndarray) -> None:
        rows = np.flatnonzero((close > 0) & (high > 0) & (low > 0))
        with np.errstate(over="ignore"):
            excess = np.maximum(close[rows] / high[rows], low[rows] / close[rows])
        self._bars += len(rows)
        self._outside += int(np.count_nonzero(excess > _SLACK))
        if excess.max(initial=0) > self._worst[0]:
            row = rows[excess.argmax()]
            case = f"{self.place(lines[row])}: {close[row]:.10g}, outside {low[row]:.10g} to {high[row]:.10g}"
            self._worst = (float(excess.max()), case)

    def check_order(self, clock: np.ndarray, lines: np.ndarray) -> None:
        """A spreadsheet swaps day and month where both are 12 or less, and leaves the rows where they were."""
        if not self._is_first:
            return
        self._is_first, days = False, clock[clock != NONE] // _DAY
        runs = np.flatnonzero(np.diff(days, prepend=NONE // _DAY))
        steps = np.diff(days[runs])
        if (breaks := _against_the_flow(steps)).any():
            mended = _against_the_flow(np.diff(swapped(days[runs])))
            if 2 * mended.sum() < breaks.sum():
                line = lines[clock != NONE][runs[breaks.argmax()]]
                self.repairs.add("swapped", int(breaks.sum()), f"out of order from {self.place(line)}")

    def finish(self) -> None:
        if self._outside > max(2, 0.05 * self._bars) or self._worst[0] > _FAR:
            self.repairs.add("outside_bar", self._outside, self._worst[1])


def _against_the_flow(steps: np.ndarray) -> np.ndarray:
    return steps < 0 if np.sum(np.sign(steps)) >= 0 else steps > 0


def swapped(days: np.ndarray) -> np.ndarray:
    """Days from 1970, with the day and the month exchanged where they can be."""
    dates = days.astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    day, month = (dates - months).astype(np.int64), (months - years).astype(np.int64)
    other = (years.astype("datetime64[M]") + day.astype("timedelta64[M]")).astype("datetime64[D]").astype(np.int64)
    return np.where(day < 12, other + month, days)
