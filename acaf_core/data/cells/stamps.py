"""Whole columns of dates and times. Each distinct spelling is parsed once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from acaf_core.data.cells.dates import BARE_CLOCKS, EXCEL_EPOCH, NO_DATES, STAMP, Day, parse_clock, parse_day
from acaf_core.data.cells.evidence import Evidence
from acaf_core.errors import InputError

SECOND = 1_000_000
NONE = np.iinfo(np.int64).min
_DAY = 86_400 * SECOND
_SPAN = np.array(["1600", "3000"], "datetime64[us]").astype(np.int64)
_TICKS_TO_1970 = 621_355_968 * 10**9
_FIELDS = {"day-first": ("DD", "MM"), "month-first": ("MM", "DD")}


@dataclass
class Stamps:
    clock: np.ndarray  # microseconds from 1970 as written, or NONE
    offset: np.ndarray | None = None  # seconds ahead of UTC, or NONE, where any is known


class StampParser:
    """Parses the blocks of one table's dates, gathering what they show about the order of day and month."""

    def __init__(self, order: str | None, zone: str | None) -> None:
        self.evidence = Evidence(order)
        self.zone = zone
        self.spellings: dict[str, None] = {}
        self.short_dates: set[Day] = set()  # those that do not begin with a full year
        self.late_day = False  # a year-first date has had a day above 12

    def description(self, order: str | None = None) -> str:
        order = order or self.evidence.assumed or "day-first"
        if order == "year-first":
            return "YY/MM/DD"
        return " or ".join(spelling.format(*_FIELDS[order]) for spelling in list(self.spellings)[:3])

    def parse(self, dates: pa.Array, times: pa.Array | None, kind: str, place: Callable[[int], str]) -> Stamps:
        """`kind` says what a bare number is in this column."""
        stamps = (
            self._typed(dates) if pa.types.is_temporal(dates.type) else self._text(dates.cast(pa.string()), kind, place)
        )
        stamps.clock[(stamps.clock < _SPAN[0]) | (stamps.clock >= _SPAN[1])] = NONE
        if times is not None:
            clock = _times_of_day(times.cast(pa.string()))
            known = (stamps.clock != NONE) & (clock.clock != NONE)
            base = np.where(times.is_null().to_numpy(zero_copy_only=False), stamps.clock, stamps.clock // _DAY * _DAY)
            stamps = Stamps(np.where(known, base + clock.clock, NONE), clock.offset)
        if self.zone and stamps.offset is not None:
            rows = (stamps.offset != NONE) & (stamps.clock != NONE)
            utc = stamps.clock[rows] - stamps.offset[rows] * SECOND
            local = pd.DatetimeIndex(utc.astype("datetime64[us]"), tz="UTC").tz_convert(self.zone).tz_localize(None)
            stamps.clock[rows] = local.to_numpy().astype(np.int64)
            stamps.offset[rows] = (stamps.clock[rows] - utc) // SECOND
        return stamps

    def _typed(self, dates: pa.Array) -> Stamps:
        self.spellings["stored dates"] = None
        if not getattr(dates.type, "tz", None):
            return Stamps(_microseconds(dates))
        clock = _microseconds(pc.local_timestamp(dates))
        return Stamps(clock, (clock - _microseconds(dates)) // SECOND)

    def _text(self, cells: pa.Array, kind: str, place: Callable[[int], str]) -> Stamps:
        if kind == "written":
            try:
                clock = _microseconds(cells)
            except pa.ArrowInvalid:
                pass
            else:
                self.spellings["YYYY-MM-DD"] = None
                self.late_day = True
                return Stamps(clock)
        cells = pc.utf8_trim_whitespace(cells).fill_null("")
        stamps = Stamps(np.full(len(cells), NONE))
        rest = np.ones(len(cells), bool)
        if kind in ("epoch", "serial", "written"):
            numeric = _mask(pc.match_substring_regex(cells, r"^-?[0-9]+([.,][0-9]+)?([eE]\+?[0-9]+)?$"))
            values = pc.replace_substring(cells.filter(numeric), ",", ".").cast(pa.float64()).to_numpy()
            if len(values):
                _refuse_lossy_numbers(cells.filter(numeric), values, kind, place(int(numeric.argmax())))
            stamps.clock[numeric] = self._from_numbers(values, kind)
            if kind == "epoch":
                stamps.offset = np.where(numeric, 0, NONE)
            rest = stamps.clock == NONE
        if rest.any():
            rows = np.flatnonzero(rest)
            spelled = self._spelled(cells.filter(rest), kind, lambda row: place(rows[row]))
            stamps.clock[rest] = spelled.clock
            if spelled.offset is not None:
                stamps.offset = np.full(len(cells), NONE) if stamps.offset is None else stamps.offset
                stamps.offset[rest] = spelled.offset
        return stamps

    def _from_numbers(self, values: np.ndarray, kind: str) -> np.ndarray:
        if kind == "epoch":  # the unit may change within a file, and each value's size tells it
            size = np.abs(values)
            clock = values * np.select([size < 1e10, size < 1e13, size < 1e16], [1e6, 1e3, 1.0], 1e-3)
            ticks = (values > 6.2e17) & (values < 6.5e17)  # .NET's count from year 1; as nanoseconds, all in 1990
            clock = np.where(ticks, (values - _TICKS_TO_1970) / 10, clock)
            fits, spelling = (size >= 1e6) & (size < 1e19), "Unix time (UTC)"
        else:
            fits, spelling = (values >= 10_000) & (values < 73_000), "Excel day numbers"
            clock = np.round((np.where(fits, values, 0) - EXCEL_EPOCH) * 86_400) * SECOND
        if fits.any():
            self.spellings[spelling] = None
        return np.where(fits, np.round(np.where(fits, clock, 0)).astype(np.int64), NONE)

    def _spelled(self, cells: pa.Array, kind: str, place: Callable[[int], str]) -> Stamps:
        if kind in _COMPLETIONS:
            cells = pc.replace_substring_regex(cells, *_COMPLETIONS[kind])
        if pc.any(pc.match_substring_regex(cells, r"^[0-9][^:]{10,}$")).as_py():
            for pattern, replacement in BARE_CLOCKS:
                cells = pc.replace_substring_regex(cells, pattern, replacement)
        dates, times = _split(cells)
        distinct = dates.dictionary_encode()
        texts, indices = distinct.dictionary.to_pylist(), distinct.indices.to_numpy()
        days = self._ordered([parse_day(text) for text in texts], texts, lambda i: place(int((indices == i).argmax())))
        day = days[indices]
        return Stamps(np.where((day != NONE) & (times.clock != NONE), day * _DAY + times.clock, NONE), times.offset)

    def _ordered(self, days: list[Day | None], texts: list[str], place: Callable[[int], str]) -> np.ndarray:
        evidence = self.evidence
        self.short_dates.update(day for day in days if day and day.fields_matter)
        if not evidence.assumed and year_comes_first(self.short_dates):
            evidence.assumed = "year-first"
        for index, day in enumerate(days):
            if not day:
                continue
            self.spellings[day.spelling] = None
            if not day.fields_matter:
                self.late_day = self.late_day or np.datetime64(day.day_first or 0, "D").item().day > 12
            elif day.day_first == day.month_first:
                continue
            elif None in (day.day_first, day.month_first):
                order = "day-first" if day.month_first is None else "month-first"
                if order not in evidence.proofs:
                    evidence.proofs[order] = (place(index), texts[index])
            elif not evidence.doubt:
                evidence.doubt = (place(index), texts[index])
        preferred = {"day-first": (0, 1), "month-first": (1, 0), "year-first": (2,)}[evidence.assume("day-first")]
        chosen = (next((day[i] for i in preferred if day[i] is not None), NONE) if day else NONE for day in days)
        return np.fromiter(chosen, np.int64, len(days))


# Numbers that are dates only because their heading says so.
_COMPLETIONS = {
    "compact": (r"^([0-9]{8})\.0$", r"\1"),
    "year": (r"^([0-9]{4})$", r"\1-01-01"),
    "year-month": (r"^([0-9]{4})([0-9]{2})$", r"\1-\2-01"),
    "six-digits": (r"^([0-9]{2})([0-9]{2})([0-9]{2})$", r"\1/\2/\3"),
    "minguo": (r"^([0-9]{2})[-/年]([0-9]{1,2})[-/月]([0-9]{2})日?$", r"0\1/\2/\3"),
    "minguo-digits": (r"^(1[01][0-9])([0-9]{2})([0-9]{2})$", r"\1/\2/\3"),
    "year-last": (r"^([0-9]{1,2})([0-9]{2})([0-9]{4})$", r"\1/\2/\3"),
}


def _refuse_lossy_numbers(cells: pa.Array, values: np.ndarray, kind: str, place: str) -> None:
    """Numbers that make valid dates, but not the ones that were meant."""
    if kind == "epoch":
        if len(values) > 2 and pc.all(pc.match_substring_regex(cells[:200], r"^\d([.,]\d{1,6})?[eE]")).as_py():
            raise InputError(
                f'{place}: The time stamps have been rounded, as in "{cells[0].as_py()}", probably by a spreadsheet. '
                "Use the original file, before it was opened and saved."
            )
    elif values.min() >= 10_000 and values.max() < 30_000 and len(days := np.unique(values.astype(int))) >= 15:
        on_weekday = np.bincount(days % 7, minlength=7)  # from Saturday
        if on_weekday[:2].sum() > 0.1 * len(days) and not on_weekday[2:].all():
            raise InputError(
                f'{place}: As Excel day numbers, dates such as "{cells[0].as_py()}" would fall on weekends. They may '
                "count from 1960 or 1970, as in SAS, Stata and R. Export them as dates such as 2024-03-28."
            )


def year_comes_first(days: Collection[Day]) -> bool:
    """In 24/03/11, the year is at the end that changes less often: the other reading leaps from year to year."""
    first = [day.year_first for day in days]
    last = [day.month_first if day.day_first is None else day.day_first for day in days]
    if not days or None in first or None in last:
        return bool(days) and None not in first
    leaps = [np.sum(np.diff(np.unique(np.array(order))) > 200) for order in (first, last)]
    return bool(leaps[0] < leaps[1])


def _mask(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)


def _microseconds(dates: pa.Array) -> np.ndarray:
    return dates.cast(pa.timestamp("us"), safe=False).cast(pa.int64()).fill_null(NONE).to_numpy().copy()


def _split(cells: pa.Array) -> tuple[pa.Array, Stamps]:
    """The dates, still as text, and the times of day."""
    if not pc.any(pc.match_substring_regex(cells, "[0-9][:h][0-9]")).as_py():
        return cells, Stamps(np.zeros(len(cells), np.int64))
    dates, clock, fraction, suffix = (part.fill_null("") for part in pc.extract_regex(cells, STAMP).flatten())
    distinct = pc.binary_join_element_wise(clock, suffix, "").dictionary_encode()
    parsed = [parse_clock(text) if text else (0, None) for text in distinct.dictionary.to_pylist()]
    indices = distinct.indices.to_numpy()
    seconds = np.array([time[0] if time else -1 for time in parsed], np.int64)[indices]
    offsets = np.array([NONE if not time or time[1] is None else time[1] for time in parsed], np.int64)
    micro = pc.utf8_slice_codeunits(pc.utf8_rpad(fraction, 6, "0"), 0, 6).cast(pa.int64()).to_numpy()
    clocks = np.where(seconds < 0, NONE, seconds * SECOND + micro)
    return dates, Stamps(clocks, offsets[indices] if (offsets != NONE).any() else None)


def _times_of_day(cells: pa.Array) -> Stamps:
    distinct = pc.utf8_trim_whitespace(cells).fill_null("").dictionary_encode()
    rest, times = _split(distinct.dictionary)
    times.clock[_mask(pc.invert(pc.is_in(rest, pa.array(NO_DATES))))] = NONE
    indices = distinct.indices.to_numpy()
    return Stamps(times.clock[indices], None if times.offset is None else times.offset[indices])


_CLOCKS = {
    "hour": (2, r"(\d\d)", r"\1:00"),
    "hhmm": (4, r"(\d\d)(\d\d)", r"\1:\2"),
    "hhmmss": (6, r"(\d\d)(\d\d)(\d\d)", r"\1:\2:\3"),
    "hhmmssfff": (9, r"(\d\d)(\d\d)(\d\d)(\d{3})", r"\1:\2:\3.\4"),
    "hh.mm": (5, r"(\d\d)\.(\d\d)", r"\1:\2"),
    "dotted": (8, r"(\d\d)\.(\d\d)\.(\d\d)", r"\1:\2:\3"),
}
# Times that count from midnight, with the number of their units in a second.
COUNTED_CLOCKS = {"fraction": 1 / 86_400, "min": 1 / 60, "s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def with_colons(times: pa.Array, kind: str) -> pa.Array:
    """A time column of bare numbers as clock times. `kind` is a key of `_CLOCKS` or `COUNTED_CLOCKS`."""
    cells = pc.utf8_trim_whitespace(times.cast(pa.string()))
    if kind in COUNTED_CLOCKS:
        fits = pc.match_substring_regex(cells, r"^[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?$")
        counts = pc.replace_substring(pc.if_else(fits, cells, "0").fill_null("0"), ",", ".").cast(pa.float64())
        seconds = np.round(counts.to_numpy().clip(max=1e18) / COUNTED_CLOCKS[kind], 0 if kind == "fraction" else 6)
        micro = np.round(np.minimum(seconds * SECOND, _DAY - SECOND * (seconds >= 86_400))).astype(np.int64)
        clocks = pa.array(micro, pa.time64("us")).cast(pa.string())
        return pc.if_else(pc.and_(fits, pa.array(seconds <= 86_400)), clocks, cells)
    if kind == "hour":
        cells = pc.replace_substring_regex(cells, r"^([0-9]{1,2})[ -]?([AaPp][Mm])$", r"\1:00\2")
    digits, pattern, replacement = _CLOCKS[kind]
    cells = pc.utf8_lpad(pc.replace_substring_regex(cells, r"\.0$", ""), digits, "0")
    return pc.replace_substring_regex(cells, f"^{pattern}$", replacement)
