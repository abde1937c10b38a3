"""From ordered observations to losses, by the daily and the intraday rules."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from acaf_core.data.cells.stamps import SECOND
from acaf_core.data.extraction.observations import Observations, changes
from acaf_core.data.options import ImportOptions, session_seconds
from acaf_core.data.panel.gaps import apply_gap_rule, longest_gap, report_closures, report_halts
from acaf_core.data.panel.panel import DAY, Points, series_starts, stamp_label
from acaf_core.data.repairs import Repairs, some
from acaf_core.errors import InputError

_CACHED = 2**15  # so many numbers stay in the processor's cache


def given_losses(found: Observations) -> Points:
    """For values that are losses already."""
    blank = np.full(len(found), np.nan)
    return Points(found.series, found.clock // SECOND, blank, blank, found.value)


def _from_each_price(series: np.ndarray, stamp: np.ndarray, price: np.ndarray) -> Points:
    """With a loss from every price to the series' next, however far off."""
    points = Points(series, stamp, price, np.empty_like(price), np.empty_like(price))
    _fill_losses(points)
    return points


def _fill_losses(points: Points) -> None:
    points.previous[1:] = points.price[:-1]
    for first in range(1, len(points), _CACHED):
        logs = np.log(points.price[first - 1 : first + _CACHED])
        np.subtract(logs[:-1], logs[1:], out=points.loss[first : first + _CACHED])
    starts = np.r_[0, np.flatnonzero(changes(points.series)) + 1]
    points.previous[starts] = points.loss[starts] = np.nan


def _drop(points: Points, rows: np.ndarray, code: str, names: Sequence[str], repairs: Repairs) -> None:
    rows = np.flatnonzero(rows) if rows.dtype == bool else rows
    rows = rows[~np.isnan(points.loss[rows])]
    if len(rows):
        worst = rows[points.loss[rows].argmax()]
        when = stamp_label(points.stamp[worst], code != "gap")
        loss = float(points.loss[worst]) + 0.0
        repairs.add(code, len(rows), f"largest loss {loss:.2%}: {names[points.series[worst]]} {when}", loss)
        points.loss[rows] = np.nan


def daily_losses(found: Observations, names: Sequence[str], options: ImportOptions, repairs: Repairs) -> Points:
    """Uses up `found`, whose clock becomes the stamps."""
    stamp = np.floor_divide(found.clock, SECOND, out=found.clock)
    span = np.empty(len(found), np.int16)
    points = Points(found.series, stamp, found.value, np.empty(len(found)), np.empty(len(found)), span)
    with ThreadPoolExecutor(1) as pool:  # the gap rule looks only at the dates
        filling = pool.submit(_fill_losses, points)
        span[:], halted = apply_gap_rule(points, longest_gap(options))
        filling.result()
    _check_calendars(points, halted, names, repairs)
    report_halts(points, halted, points.loss[halted], names, repairs)
    _drop(points, halted, "gap", names, repairs)
    report_closures(points, repairs)
    return points


def _check_calendars(points: Points, across: np.ndarray, names: Sequence[str], repairs: Repairs) -> None:
    count = np.diff(series_starts(points.series, len(names)))
    lost = np.bincount(points.series[across], minlength=len(names))
    suffering = np.flatnonzero((lost > 0.1 * count) & (lost > 3))
    repairs.add("calendars", len(suffering), some([names[code] for code in suffering.tolist()]))


def spacing_of(days: np.ndarray) -> str:
    """Of distinct days in order."""
    gaps = np.diff(days)
    if len(gaps) < 2 or np.quantile(gaps, 0.25) < 4:
        return "daily"
    return "weekly" if 5 <= np.median(gaps) <= 9 else "monthly" if 27 <= np.median(gaps) <= 33 else "irregular"


def bar_minutes(found: Observations) -> int:
    """Five, unless the bars are longer than that."""
    start = found.interval_start(5) // (60 * SECOND)
    steps = np.diff(start)[~changes(found.series, start // 1440)]
    counts = np.bincount(steps[steps > 0], minlength=6)
    usual = int(counts.argmax())
    return min(usual, 720) if usual > 5 and counts[5] < 0.05 * counts[usual] else 5


def intraday_losses(
    found: Observations, are_prices: bool, minutes: int, names: Sequence[str], options: ImportOptions, repairs: Repairs
) -> Points:
    start = found.interval_start(minutes)
    instant = found.instant(start) // SECOND
    last = np.flatnonzero(np.r_[changes(found.series, instant), True])
    series, stamp, instant, value = found.series[last], start[last] // SECOND, instant[last], found.value[last]
    firsts = np.r_[0, last[:-1] + 1]
    first_tick, last_tick = (((found.clock[rows] - start[rows]) // SECOND).astype(np.int32) for rows in (firsts, last))
    del start
    if are_prices:
        points = _from_each_price(series, stamp, value)
    else:
        blank = np.full(len(last), np.nan)
        points = Points(series, stamp, blank, blank.copy(), np.add.reduceat(found.value, firsts))
        points = replace(points, first_tick=first_tick)
    points = replace(points, last_tick=last_tick)
    if options.session:
        opens, closes = session_seconds(options.session)
        inside = (stamp - opens) % DAY < (closes - opens - 1) % DAY + 1
        if not inside.any():
            raise InputError(f"No price falls in the session hours {options.session}. Check them and the time zone.")
        entering = np.r_[False, ~inside[:-1]] & are_prices
        _drop(points, ~inside | entering, "outside_session", names, repairs)
        points, instant = points[inside], instant[inside]
        if are_prices:
            points = replace(_from_each_price(points.series, points.stamp, points.price), last_tick=points.last_tick)
    if are_prices:
        new_day = np.r_[False, changes(points.stamp // DAY)]
        if not options.overnight:
            _drop(points, new_day, "overnight", names, repairs)
        if not options.bridge_gaps:
            _drop(points, ~new_day & np.r_[False, np.diff(instant) != 60 * minutes], "empty_interval", names, repairs)
    return _one_per_clock_time(points) if found.offset is not None else points


def _one_per_clock_time(points: Points) -> Points:
    """The hour that repeats when summer time ends keeps the worse loss of each interval."""
    if not (np.diff(points.stamp) <= 0)[~changes(points.series)].any():
        return points
    points = points[np.lexsort((np.nan_to_num(points.loss, nan=-np.inf), points.stamp, points.series))]
    return points[np.r_[changes(points.series, points.stamp), True]]
