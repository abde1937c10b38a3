"""Telling a column of dates from the volumes, prices and ids that bare numbers may as well be."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from acaf_core.data.cells.dates import parse_day, rough_moments, stamp_kind
from acaf_core.data.cells.numbers import has_number, rough_number
from acaf_core.data.cells.vocabulary import DATE_ROLES, LETTERS, meaning, role
from acaf_core.data.files.grid import Row

_LABELS = ("ticker", "identifier", "time", "hour", "minute")


class _Candidate(NamedTuple):
    column: int
    kind: str
    heading: str
    score: tuple[int, ...]


def names_dates(*headings: str) -> bool:
    return any(role(heading) in DATE_ROLES or LETTERS.get(heading) == "date" for heading in headings)


def find_dates(rows: list[Row], lowest: int, chosen: int | None) -> tuple[int, list[bool]] | None:
    """The likeliest column of dates among the rows from `lowest` on, and which rows have one there."""
    numeric = [row for row in rows[lowest:] if has_number(row)]
    width = max(map(len, numeric), default=0)
    columns: Iterable[int] = sorted({*range(min(width, 30)), *range(max(0, width - 10), width)})
    sample = numeric[:8] + numeric[8 :: max(1, len(numeric) // 16)]
    candidates = []
    for column in columns if chosen is None else [chosen]:
        cells = [cell for cell in _cells(sample, column) if cell]
        heading = "date" if chosen is not None else _heading(rows, column)
        kind = date_kind(cells, heading) or (date_kind(cells[len(cells) // 2 :], heading) if len(cells) > 8 else "")
        if not kind or len(cells) < 0.3 * len(sample) or (kind == "serial" and not heading and column > 2):
            continue
        # Of a date and a full stamp, the stamp has more different values. Trade ids pass for epochs in seconds.
        detail = len(set(cells)) if kind in ("written", "compact", "epoch") else 1
        sure = names_dates(heading) * 2 + (kind not in ("epoch", "serial") or (not heading and len(cells[-1]) > 11))
        rank = meaning(heading)[1] if role(heading) == "date" else 500
        candidates.append(_Candidate(column, kind, heading, (min(sure, 2), detail, kind == "written", -rank)))
    if not candidates:
        return None
    column, kind, *_ = max(_without_bookkeeping(candidates, rows, numeric), key=lambda candidate: candidate.score)
    return column, [column < len(row) and _is_date(row[column], kind) for row in rows]


def _cells(rows: list[Row], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def _heading(rows: list[Row], column: int) -> str:
    words = [cell for cell in _cells(rows[:50], column) if not cell[-1:].isdigit() and (role(cell) or cell == "t")]
    return next(filter(names_dates, words), words[-1] if words else "")


def _without_bookkeeping(candidates: list[_Candidate], rows: list[Row], data: list[Row]) -> list[_Candidate]:
    """When a row was loaded is known by its heading, or by falling on other days than a date that serves as well."""
    if len(candidates) == 1:
        return candidates
    labels = [
        _cells(data, column)
        for column, cell in enumerate(data[len(data) // 2][:40])
        if (rough_number(cell) is None and stamp_kind(cell) != "written")
        or (role(_heading(rows, column)) in _LABELS and all(column != one.column for one in candidates))
    ]
    told_apart = {one: len(set(zip(_cells(data, one.column), *labels, strict=True))) for one in candidates}
    serving = [
        one
        for one in candidates
        if told_apart[one] >= 0.3 * max(told_apart.values()) and role(one.heading) != "aside" and one.score[0]
    ]
    moments = {one: rough_moments(_cells(data, one.column)) for one in candidates}
    days = [one for one in serving if not np.any(moments[one] % 1 > 0)]

    def is_bookkeeping(one: _Candidate) -> bool:
        rivals = [day for day in days if day.score[0] >= one.score[0] and np.any(moments[one] % 1 > 0)]
        lags = any(np.mean(np.abs(moments[one] // 1 - moments[day]) > 0) > 0.5 for day in rivals)
        return lags or (role(one.heading) == "aside" and bool(serving))

    return [one for one in candidates if not is_bookkeeping(one)]


def _is_date(cell: str, kind: str) -> bool:
    if kind in _NUMBERED_DATES:
        return bool(_NUMBERED_DATES[kind].fullmatch(cell) or parse_day(cell))
    return stamp_kind(cell) in (kind, "written", "compact")


def date_kind(cells: list[str], heading: str) -> str:
    """How a column holds dates, or "" if it does not. Bare numbers need a heading, or must run like a calendar."""
    if not cells:
        return ""
    named = names_dates(heading)
    if role(heading) == "time" and _are_clocks(cells):
        return ""
    kind, count = Counter(map(stamp_kind, cells)).most_common(1)[0]
    if count < len(cells) / 2 or kind == "clock":
        return ""
    if kind == "written" or (kind == "compact" and (named or count > 0.8 * len(cells))):
        return kind
    if kind in ("epoch", "serial") and role(heading) not in ("year", "month", "day"):
        values = np.array([float(cell.replace(",", ".")) for cell in cells if stamp_kind(cell) == kind])
        # Datastream heads its dates "Code", but codes would not avoid weekends.
        weekdays = kind == "serial" and role(heading) in ("ticker", "name") and len({*values}) >= 20
        unclaimed = role(heading) in ("", "aside") or (weekdays and (values % 7 >= 2).all())
        return kind if named or (unclaimed and _runs_like_time(values, kind)) else ""
    if role(heading) in ("date", "year", "month") or not heading:
        for kind, pattern in _NUMBERED_DATES.items():
            if sum(map(bool, map(pattern.fullmatch, cells))) > 0.8 * len(cells):
                calendar = kind != "year-month" or _months_follow(cells)
                calendar &= kind != "minguo-digits" or not heading.isascii()
                if calendar and (heading or (kind == "year-month" and len(set(cells)) > 2)):
                    return kind
    return ""


def _are_clocks(cells: list[str]) -> bool:
    """143000250 would pass for an epoch in 1974, and 09.31.05 for a day."""
    if all(re.fullmatch(r"[0-2]?\d\.[0-5]\d\.[0-5]\d", cell) for cell in cells):
        return any(int(cell[-5:-3]) > 12 for cell in cells)
    return all(re.fullmatch(r"[0-2]?\d[0-5]\d[0-5]\d\d{3}", cell) for cell in cells)


_NUMBERED_DATES = {
    "year": re.compile(r"(1[6-9]|20)\d\d"),
    "year-month": re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])"),
    "six-digits": re.compile(r"\d\d[0-3]\d\d\d"),
    "minguo-digits": re.compile(r"1[01]\d[01]\d[0-3]\d"),
    "year-last": re.compile(r"[0-3]?\d[0-3]\d(19|20)\d\d"),
}


def _months_follow(cells: list[str]) -> bool:
    """200103 is March 2001 rather than 3 January 2020 if December leads to January."""
    pairs = [sorted(pair) for pair in pairwise(cells)]
    return all(a[:4] == b[:4] or (a[4:], b[4:]) == ("12", "01") for a, b in pairs)


def _runs_like_time(values: np.ndarray, kind: str) -> bool:
    if kind == "epoch":
        values = values / 1000.0 ** np.floor(np.log10(values / 1e7) / 3) / 86_400
    steps = np.diff(values)
    moves = steps[steps != 0]
    if len(moves) < 2:
        return kind == "epoch" and len(values) < 3 and values.min() > 10_000
    one_way = max(np.mean(moves > 0), np.mean(moves < 0)) >= 0.9
    recent = kind == "epoch" or np.all(values == np.round(values)) or np.median(np.abs(moves)) < 0.5
    # An id that rises by one would be an epoch with a row every second, if it were not too early for that.
    early_ticks = kind == "epoch" and values.min() < 14_000 and np.median(np.abs(moves)) < 1e-4
    return bool(one_way and recent and not early_ticks and np.median(np.abs(moves)) <= 31)
