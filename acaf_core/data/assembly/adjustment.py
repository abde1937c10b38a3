"""Prices adjusted for splits and dividends, from what stands beside them. Each rule needs the whole series."""

import numpy as np

from acaf_core.data.assembly.merging import Merged
from acaf_core.data.extraction.observations import changes
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.companions import CLOSE, FACTOR, RIVAL, SPLIT

_JUMP = 0.1  # in logs: no dividend is as large, and no split smaller


def adjust(merged: Merged, repairs: Repairs) -> None:
    beside, merged.found.beside = merged.found.beside, {}
    for kind, column in beside.items():
        if kind in (FACTOR, SPLIT):
            _apply_factor(merged, column, kind == FACTOR, repairs)
        elif kind.startswith(RIVAL) and _prefer_rival(merged, column):
            repairs.add("adjusted_by_look", 1, f'"{kind.removeprefix(RIVAL)}"')
    if CLOSE in beside:  # last, since it drops rows
        _check_against_close(merged, beside[CLOSE], repairs)
        _fill_from_close(merged, beside[CLOSE], repairs)


def _steps(merged: Merged, values: np.ndarray) -> np.ndarray:
    """Log changes into each row from the one before; NaN at a series' start and beside what is not positive."""
    logs = np.log(np.where((values > 0) & np.isfinite(values), values, np.nan))
    return np.r_[np.nan, np.where(changes(merged.found.series), np.nan, np.diff(logs))]


def _nearest(series: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the known row of its series at or before it, and that at or after it; -1 where there is none."""
    rows = np.arange(len(series))
    before = np.maximum.accumulate(np.where(known, rows, -1))
    after = np.minimum.accumulate(np.where(known, rows, len(rows))[::-1])[::-1]
    after[after == len(rows)] = -1
    return np.where(series[before] == series, before, -1), np.where(series[after] == series, after, -1)


def _fill_from_close(merged: Merged, ratio: np.ndarray, repairs: Repairs) -> None:
    """A ratio of 0 marks a close that stands in for a missing adjusted one. It must not be mixed with those."""
    found, unadjusted = merged.found, ratio == 0
    if not unadjusted.any():
        return
    before, after = _nearest(found.series, ~unadjusted & (found.value > 0))
    whole, newest = (unadjusted & (after < 0) & has_earlier for has_earlier in (before < 0, before >= 0))
    found.value[newest] *= np.nan_to_num(ratio[before[newest]], nan=1.0)
    dropped = unadjusted & (after >= 0)
    for code, rows in (("unadjusted", whole), ("unadjusted_end", newest), ("unadjusted_start", dropped & (before < 0))):
        names = [merged.names[series] for series in np.unique(found.series[rows]).tolist()]
        repairs.add(code, len(names), (names and f"{some(names)}; {merged.place(int(rows.argmax()))}") or "")
    if (holes := dropped & (before >= 0)).any():
        repairs.add("unadjusted_day", int(holes.sum()), merged.place(int(holes.argmax())))
    merged.found = found[~dropped]


def _check_against_close(merged: Merged, ratio: np.ndarray, repairs: Repairs) -> None:
    """Adjusting takes jumps out. One that only the adjusted close has is a fault in it, or the headings are swapped."""
    adjusted = _steps(merged, merged.found.value)
    close = adjusted - _steps(merged, ratio)
    if len(rows := np.flatnonzero((np.abs(adjusted) > 3 * _JUMP) & (np.abs(close) < _JUMP))):
        repairs.add(
            "adjusted_jumps", len(rows), f"{merged.names[merged.found.series[rows[0]]]}: {merged.place(rows[0])}"
        )


def _apply_factor(merged: Merged, factor: np.ndarray, is_trusted: bool, repairs: Repairs) -> None:
    """A factor may be cumulative or for one day, and multiply or divide: the right reading leaves no jumps.

    One that is not trusted, such as a split ratio, may have been applied already, and is used only on that evidence.
    """
    found, known = merged.found, factor > 0
    before, after = _nearest(found.series, known)
    source = np.where(before < 0, after, before)
    standing, daily = np.where(source < 0, 1.0, factor[source]), np.log(np.where(known, factor, 1.0))
    moves, steps = _steps(merged, np.abs(found.value)), _steps(merged, standing)
    readings = {"none": np.zeros(len(moves)), "times": steps, "over": -steps, "day times": -daily, "day over": daily}
    is_spiky = np.mean(daily == 0) > 0.8 and not np.any((daily[1:] != 0) & (steps[1:] == 0))
    usual = "none" if not is_trusted else "day times" if is_spiky and np.count_nonzero(steps[1:] > 0) else "times"
    rows = ~np.isnan(moves) & ((steps != 0) | (daily != 0))
    roughness = {name: float(np.sum((moves[rows] + change[rows]) ** 2)) for name, change in readings.items()}
    calmest = min(roughness, key=lambda name: roughness[name])
    chosen = calmest if roughness[usual] - roughness[calmest] > 2 * _JUMP**2 else usual
    if chosen.startswith("day"):
        total = np.cumsum(np.where(np.isnan(moves), 0, readings[chosen]))
        ends = np.flatnonzero(np.r_[changes(found.series), True])
        found.value = found.value * np.exp((total - np.repeat(total[ends], np.diff(ends, prepend=-1))).clip(-200, 200))
    elif chosen != "none":
        found.value = found.value * standing ** (1 if chosen == "times" else -1)
    if chosen != ("times" if is_trusted else "none"):
        events = np.flatnonzero(rows & (readings["times" if chosen == "none" else chosen] != 0))
        code = "factor_unused" if chosen == "none" else "factor"
        repairs.add(code, len(events), merged.place(events[0]) if len(events) else "")


def _prefer_rival(merged: Merged, rival: np.ndarray) -> bool:
    """A column that moves with the close, but for its splits or its dividends, is the adjusted close."""
    found = merged.found
    own, other = _steps(merged, found.value), _steps(merged, rival)
    rows = np.flatnonzero(~np.isnan(own + other))
    own, other = own[rows], other[rows]
    rounding = np.minimum(0.02, 0.0002 + 0.011 / np.minimum(found.value, rival)[rows].clip(0.1))
    apart, jumps = np.abs(other - own) > rounding, np.abs(other - own) > _JUMP
    if len(rows) < 10 or not 0 < np.mean(apart) < 0.1:
        return False
    if jumps.any():
        is_adjusted = np.mean(np.abs(other[jumps]) < 0.5 * np.abs(own[jumps])) > 0.8
    else:  # a market value also steps up, but is never equal to the price
        is_adjusted = np.mean((other > own)[apart]) > 0.9 and np.any(rival == found.value)
    if is_adjusted:
        lacking = np.bincount(found.series, (found.value > 0) & ~(rival > 0)) > 0
        found.value = np.where(lacking[found.series], found.value, rival)
    return bool(is_adjusted)
