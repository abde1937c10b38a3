"""Prices adjusted for splits and dividends, from what stands beside them. Each rule needs the whole series."""

import numpy as np

from acaf_core.data.assembly.merging import Merged
from acaf_core.data.extraction.observations import changes
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.companions import CLOSE, FACTOR, PREVIOUS, RETURN, RIVAL, SCALE, SPLIT, TERM

_JUMP = 0.1  # in logs: no dividend is as large, and no split smaller


def adjust(merged: Merged, repairs: Repairs) -> None:
    beside, merged.found.beside = merged.found.beside, {}
    written = merged.found.value
    for kind, column in beside.items():
        if kind in (FACTOR, SPLIT):
            _apply_factor(merged, column, kind == FACTOR, repairs)
        elif kind.startswith(RIVAL) and _prefer_rival(merged, column):
            repairs.add("adjusted_by_look", 1, f'"{kind.removeprefix(RIVAL)}"')
    for kind in beside.keys() & {RETURN, PREVIOUS}:
        _check_against_stated(merged, written, beside[kind], kind == RETURN, repairs)
    for kind in (kind for kind in beside if kind.startswith(TERM)):
        _check_terms(merged, beside[kind], f'"{kind.removeprefix(TERM)}"', repairs)
        if "isin" in kind.casefold():
            _check_handovers(merged, beside[kind], repairs)
    for kind in (kind for kind in beside if kind.startswith(SCALE)):
        _check_scale(merged, beside[kind], f'"{kind.removeprefix(SCALE)}"', repairs)
    _check_joins(merged, beside.get(CLOSE), repairs)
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
    _note(
        merged, np.flatnonzero((np.abs(adjusted) > 3 * _JUMP) & (np.abs(close) < _JUMP)), "adjusted_jumps", "", repairs
    )
    stuck = np.flatnonzero((adjusted == 0) & (np.abs(close) > _JUMP / 10))
    if len(stuck) > 2 and (close[stuck] > 0).any():  # a dividend may offset a fall exactly
        _note(merged, stuck, "adjusted_stuck", "", repairs)


def _note(merged: Merged, rows: np.ndarray, code: str, detail: str, repairs: Repairs) -> None:
    if len(rows):
        repairs.add(code, len(rows), f"{merged.names[merged.found.series[rows[0]]]}: {merged.place(rows[0])}{detail}")


def _check_against_stated(
    merged: Merged, written: np.ndarray, beside: np.ndarray, is_return: bool, repairs: Repairs
) -> None:
    """Exchanges leave the close unadjusted, but allow for a split in the day's change and in the previous close."""
    moves = _steps(merged, merged.found.value)
    with np.errstate(over="ignore"):
        ratios = [1 + beside, 1 + beside / 100] if is_return else [written / np.where(beside > 0, beside, np.nan)]
    for ratio in ratios:
        stated = np.log(np.where((ratio > 0) & np.isfinite(ratio), ratio, np.nan))
        apart = np.abs(moves - stated)
        if np.count_nonzero(apart < 0.002) > max(4, 0.8 * np.count_nonzero(~np.isnan(apart))):
            # A move across a missing day is not the day's change either.
            _, day = np.unique(merged.found.clock, return_inverse=True)
            is_next = np.diff(day, prepend=-2) == 1
            _note(
                merged,
                np.flatnonzero(is_next & (apart > _JUMP) & (np.abs(stated) < np.abs(moves))),
                "contradicted",
                "",
                repairs,
            )
            return


def _check_terms(merged: Merged, codes: np.ndarray, what: str, repairs: Repairs) -> None:
    rows = np.flatnonzero(np.abs(np.diff(codes)) > 0) + 1
    if len(rows):
        jumps = np.abs(_steps(merged, merged.found.value)[rows]) > _JUMP / 2
        _note(merged, rows[jumps], "terms", f", {what}", repairs)


def _check_scale(merged: Merged, numbers: np.ndarray, what: str, repairs: Repairs) -> None:
    """A number that changes most days, as the shares traded do, changes in a real crash too."""
    is_changed = np.abs(_steps(merged, numbers)) > _JUMP
    if np.mean(is_changed) < 0.1:
        jumps = np.abs(_steps(merged, merged.found.value)) > 3 * _JUMP
        _note(merged, np.flatnonzero(is_changed & jumps), "terms", f", {what}", repairs)


def _check_joins(merged: Merged, ratio: np.ndarray | None, repairs: Repairs) -> None:
    """Where one series passes from file to file, and its price from one heading to another."""
    headings = [table.plan.values.description for table in merged.tables]
    if len({*headings}) > 1:
        tables = np.searchsorted(merged.first_lines, merged.found.line, "right") - 1
        if ratio is not None:  # newer files with only a close are as newer rows with only a close
            is_raw = np.array([table.plan.values.role == "close" for table in merged.tables])[tables]
            adjusted_before = _nearest(merged.found.series, ratio > 0)[0] >= 0
            ratio[is_raw & adjusted_before] = 0
        codes = np.unique(headings, return_inverse=True)[1][tables].astype(float)
        _check_terms(merged, codes if ratio is None else np.where(ratio == 0, np.nan, codes), "a new heading", repairs)


def _check_handovers(merged: Merged, isins: np.ndarray, repairs: Repairs) -> None:
    found = merged.found
    firsts = np.r_[0, np.flatnonzero(changes(found.series)) + 1]
    lasts = sorted(np.r_[firsts[1:], len(found)] - 1, key=lambda row: -found.clock[row])
    earliest_end = {isins[row]: row for row in lasts}
    names = [
        f"{merged.names[found.series[old]]} to {merged.names[found.series[new]]}"
        for new in firsts
        if found.clock[old := earliest_end.get(isins[new], new)] < found.clock[new]
    ]
    repairs.add("renamed", len(names), some(names))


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
