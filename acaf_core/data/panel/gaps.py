"""The gap rule: a daily return runs from the series' own last price, unless that is too long ago."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from acaf_core.data.options import USUAL_MAX_GAP, ImportOptions
from acaf_core.data.panel.panel import DAY, Panel, Points, stamp_label
from acaf_core.data.repairs import Repairs

_LONG_CLOSURE = 10  # days


def longest_gap(options: ImportOptions) -> int:
    return USUAL_MAX_GAP if options.max_gap is None else options.max_gap


def apply_gap_rule(points: Points, max_gap: int) -> tuple[np.ndarray, np.ndarray]:
    """How many of the panel's dates each return spans, and the rows whose last price is too old to count."""
    position = points.calendar[1]
    steps = np.subtract(position[1:], position[:-1], dtype=np.int32, casting="unsafe")
    rows = np.flatnonzero(steps > 1) + 1
    rows = rows[points.series[rows] == points.series[rows - 1]]
    span = np.ones(len(points), np.int16)
    span[rows] = steps[rows - 1].clip(max=np.iinfo(np.int16).max)
    return span, rows[points.stamp[rows] - points.stamp[rows - 1] > max_gap * DAY]


def under_usual_gap_rule(blocks: Iterable[Panel]) -> Iterator[Panel]:
    """Blocks in order of time, with the returns that a shorter limit left out."""
    last: np.ndarray | None = None  # each series' latest stamp so far
    for panel in blocks:
        points = panel.points
        if points.span is not None:
            last = np.zeros(len(panel.names), np.int64) if last is None else last
            opens = np.diff(points.series, prepend=-1) != 0
            before = np.where(opens, last[points.series], np.roll(points.stamp, 1))
            last[points.series] = points.stamp
            counts = np.isnan(points.loss) & (points.stamp - before <= USUAL_MAX_GAP * DAY)
            points = replace(points, loss=np.where(counts, np.log(points.previous) - np.log(points.price), points.loss))
        yield replace(panel, points=points)


def report_halts(points: Points, rows: np.ndarray, loss: np.ndarray, names: Sequence[str], repairs: Repairs) -> None:
    """`loss` is what each of `rows` would have lost since the series' last price."""
    if (falls := loss > 0).any():
        worst, largest = rows[falls][loss[falls].argmax()], float(loss[falls].max())
        between = " to ".join(stamp_label(stamp, False) for stamp in points.stamp[worst - 1 : worst + 1])
        example = f"the largest is {-np.expm1(-largest):.1%}: {names[points.series[worst]]}, {between}"
        repairs.add("halt", int(falls.sum()), example, largest)


def report_closures(points: Points, repairs: Repairs) -> None:
    days, position = points.calendar
    gaps = np.diff(days)
    if len(long := np.flatnonzero(gaps > _LONG_CLOSURE)) and np.median(gaps) < 4:
        spanning = np.isin(position, long + 1) & ~np.isnan(points.loss)
        longest = long[gaps[long].argmax()]
        span = " to ".join(stamp_label(day * DAY, False) for day in days[longest : longest + 2])
        repairs.add("long_gap", int(spanning.sum()), span)
