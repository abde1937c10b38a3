"""Telling a column of dates from the volumes, prices and ids that bare numbers may as well be."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from acaf_core.data.cells.dates import parse_day, stamp_kind
from acaf_core.data.cells.numbers import has_number
from acaf_core.data.cells.vocabulary import DATE_ROLES, LETTERS, meaning, role
from acaf_core.data.files.grid import Row


def names_dates(*headings: str) -> bool:
    return any(role(heading) in DATE_ROLES or LETTERS.get(heading) == "date" for heading in headings)


def find_dates(rows: list[Row], lowest: int, chosen: int | None) -> tuple[int, list[bool]] | None:
    """The likeliest column of dates among the rows from `lowest` on, and which rows have one there."""
    numeric = [row for row in rows[lowest:] if has_number(row)]
    width = max(map(len, numeric), default=0)
    columns: Iterable[int] = sorted({*range(min(width, 30)), *range(max(0, width - 10), width)})
    sample = numeric[:8] + numeric[8 :: max(1, len(numeric) // 16)]
    best: tuple[tuple[int, ...], int, str] | None = None
    for column in columns if chosen is None else [chosen]:
        cells = [row[column] for row in sample if column < len(row) and row[column]]
        above = [row[column] for row in rows[:50] if column < len(row) and not row[column][-1:].isdigit()]
        words = [word for word in above if role(word) or word == "t"]
        heading = "date" if chosen is not None else next(filter(names_dates, words), words[-1] if words else "")
        kind = date_kind(cells, heading) or (date_kind(cells[len(cells) // 2 :], heading) if len(cells) > 8 else "")
        if not kind or len(cells) < 0.3 * len(sample) or (kind == "serial" and not heading and column > 2):
            continue
        # Of a date and a full stamp, the stamp has more different values. Trade ids pass for epochs in seconds.
        detail = len(set(cells)) if kind in ("written", "compact", "epoch") else 1
        sure = names_dates(heading) * 2 + (kind not in ("epoch", "serial") or (not heading and len(cells[-1]) > 11))
        rank = meaning(heading)[1] if role(heading) == "date" else 500
        score = (min(sure, 2), detail, kind == "written", -rank)
        if not best or score > best[0]:
            best = (score, column, kind)
    if not best:
        return None
    _, column, kind = best
    return column, [column < len(row) and _is_date(row[column], kind) for row in rows]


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
        unclaimed = not role(heading) or (weekdays and (values % 7 >= 2).all())
        return kind if named or (unclaimed and _runs_like_time(values, kind)) else ""
    if role(heading) in ("date", "year", "month") or not heading:
        for kind, pattern in _NUMBERED_DATES.items():
            if sum(map(bool, map(pattern.fullmatch, cells))) > 0.8 * len(cells):
                calendar = kind != "year-month" or _months_follow(cells)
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
