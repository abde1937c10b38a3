"""One date or time of day, in any spelling."""

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from acaf_core.data.cells.vocabulary import WEEKDAY, month_number, plain

_EPOCH = date(1970, 1, 1).toordinal()
EXCEL_EPOCH = 25_569  # the serial of 1970-01-01
# Shared by Python and Arrow: the date, the clock, the fraction of a second, and what follows them.
STAMP = (
    r"^(?P<date>.*?)(?:(?:^|[TD_ ,;:-]+)"
    r"(?P<clock>(?:(?:오전|오후|上午|下午|午前|午後) ?)?[0-9]{1,2}[:h][0-9]{2}(?::[0-9]{2})?)"
    r"(?:[.,:](?P<fraction>[0-9]{1,9}))?(?P<suffix>[^0-9].*)?)?$"
)
# What databases and spreadsheets put before a time of day that has no date.
NO_DATES = ("", "0 days", "1899-12-30", "1899-12-31", "1900-01-01", "12/30/1899", "30/12/1899", "30.12.1899")
_WHOLE_DATE = r"[0-9]{8}|[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ANY_DATE = r"[0-9]{8}|[0-9]{1,4}[-./][0-9A-Za-z]{1,9}[-./][0-9]{1,4}"
# Times with no colon, such as 20240311;093000, 11-PM and 17.30.00, are given one before the pattern above is applied.
BARE_CLOCKS = (
    (f"^({_WHOLE_DATE})" r"[ T_;,-]?([0-9]{2})([0-9]{2})([0-9]{2}) ?([0-9]*)(Z?)$", r"\1 \2:\3:\4.\5\6"),
    (f"^({_WHOLE_DATE})" r"[ T_;,-]?([0-9]{2})([0-9]{2})$", r"\1 \2:\3"),
    (f"^({_ANY_DATE})" r"[ T_;,-]+([0-9]{1,2})[.-]?([0-5][0-9])[.-]?([0-5][0-9])($|[ .,Z+].*)", r"\1 \2:\3:\4\5"),
    (f"^({_ANY_DATE})" r"[ T_;,-]+([0-9]{1,2})[.-]?([0-5][0-9])($|[ Z+].*)", r"\1 \2:\3\4"),
    (f"^({_ANY_DATE})" r"[ T_;,]+([0-9]{1,2})(?:[ -]?([AaPp]\.?[Mm]\.?)|h|時|时)?$", r"\1 \2:00\3"),
)
_ERAS = {"r": 2018, "令和": 2018, "h": 1988, "平成": 1988, "民國": 1911, "民国": 1911}  # the year before each began
_ZONES = {"": None, "z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cdt": -5, "pst": -8, "pdt": -7, "cet": 1}
_ZONES |= {"cest": 2, "mez": 1, "mesz": 2, "bst": 1, "jst": 9, "kst": 9, "hkt": 8, "msk": 3}
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "er", "г", "年", "月", "日", "년", "월", "일", "z", "utc"}


class Day(NamedTuple):
    """Days from 1970 under each order; None where that order is impossible."""

    day_first: int | None
    month_first: int | None
    year_first: int | None
    spelling: str  # with the two doubtful fields as {0} and {1}

    @property
    def fields_matter(self) -> bool:
        return "{" in self.spelling


def _days(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal() - _EPOCH if 1600 <= year <= 2999 else None
    except (ValueError, OverflowError):
        return None


def _year(text: str) -> int:
    if len(text) != 2:
        year = int(text) if len(text) == 4 else 0
        return year - 543 if 2500 <= year < 2620 else year  # Thailand counts Buddhist years
    return int(text) + (2000 if 2000 + int(text) <= date.today().year + 1 else 1900)


def _certain(days: int | None, spelling: str) -> Day | None:
    return None if days is None else Day(days, days, days, spelling)


@lru_cache(maxsize=2**15)
def parse_day(text: str) -> Day | None:
    text = re.sub(r"(?<=\d)[+-]\d\d:\d\d$", "", text.strip(" '\"=\u00a0")).replace("년", "年").replace("월", "月")
    if len(text) > 48 or re.search(r"[^\w\s.,/()'’-]|^[-.,]", text):
        return None
    numbers = re.findall(r"[0-9]+", text)
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word.casefold() not in _FILLERS]
    words = [word for word in words if not WEEKDAY.fullmatch(plain(word))]
    if len(words) == 1 and len(numbers) == 3 and (era := _ERAS.get(words[0].casefold())) and text.startswith(words[0]):
        year, month, day = map(int, numbers)
        return _certain(_days(era + year, month, day), "year of an era, month and day")
    if words:
        named = month_number(words[0]) if len(words) == 1 else None
        return _with_month_name(numbers, named) if named else None
    if len(numbers) == 1 and len(text) == 8 == len(numbers[0]):
        return _certain(_days(int(text[:4]), int(text[4:6]), int(text[6:])), "YYYYMMDD")
    if match := re.fullmatch(r"([0-9]{4})(?:[-/年] ?([0-9]{1,2})月?)", text):
        return _certain(_days(int(match[1]), int(match[2]), 1), "YYYY-MM")
    if match := re.fullmatch(r"([0-9]{1,2})[-/]([0-9]{4})", text):
        return _certain(_days(int(match[2]), int(match[1]), 1), "MM/YYYY")
    marks = re.findall(r"(?<=[0-9])[^0-9]+(?=[0-9])", text)
    if len(numbers) != 3 or len(numbers[1]) > 2 or "," in "".join(marks):
        return None
    a, b, c = numbers
    if len(a) == 4 and len(c) <= 2:
        return _certain(_days(int(a), int(b), int(c)), f"YYYY{marks[0]}MM{marks[1]}DD")
    if len(a) == 3 and len(c) == 2 and marks in (["/", "/"], ["年", "月"], ["-", "-"]):  # Taiwan counts years from 1912
        return _certain(_days(int(a) + 1911, int(b), int(c)), "YYY/MM/DD (Minguo years)")
    if len(a) > 2 or marks[0].strip() != marks[1].strip():
        return None
    year_first = _days(_year(a), int(b), int(c)) if len(c) <= 2 else None
    orders = _days(_year(c), int(b), int(a)), _days(_year(c), int(a), int(b)), year_first
    spelling = f"{{0}}{marks[0]}{{1}}{marks[1]}{'Y' * len(c)}"
    return Day(*orders, spelling) if any(days is not None for days in orders) else None


def _with_month_name(numbers: list[str], month: int) -> Day | None:
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return _certain(_days(int(numbers[0]), month, 1), "month name and year")
    if len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(_days(_year(year), month, int(day)), "day, month name and year")


@lru_cache(maxsize=2**17)
def parse_clock(text: str) -> tuple[int, int | None] | None:
    """Seconds from midnight, and the offset from UTC in seconds if one is written."""
    match = re.fullmatch(
        r"(오전|오후|上午|下午|午前|午後)? ?(\d\d?)[:h](\d\d)(?::(\d\d))?\.? *(?:([ap])\.? ?m\.?)? *"
        r"([a-z]{0,4}) *(?:([+-])(\d\d?):?(\d\d)?)? *(?:[a-z]{3,4}|\(.*\)|\[.*\]|[a-z]+/[a-z_]+)?",
        text.casefold().replace("\u202f", " ").replace("\u00a0", " ").strip(" \"'"),
    )
    if not match:
        return None
    half = match[5] or {None: None, "오후": "p", "下午": "p", "午後": "p"}.get(match[1], "a")
    hour, minute, second = int(match[2]), int(match[3]), int(match[4] or 0)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    seconds = hour * 3600 + minute * 60 + min(second, 59)
    if minute > 59 or second > 60 or seconds > 86_400:
        return None
    if match[7]:
        return seconds, (int(match[8]) * 3600 + int(match[9] or 0) * 60) * (-1 if match[7] == "-" else 1)
    hours = _ZONES.get(match[6])
    return seconds, None if hours is None else hours * 3600


_STAMP = re.compile(STAMP, re.DOTALL)
_BARE_CLOCKS = [(re.compile(pattern), replacement) for pattern, replacement in BARE_CLOCKS]


def _date_and_clock(cell: str) -> re.Match[str] | None:
    for pattern, replacement in _BARE_CLOCKS if len(cell) > 10 and ":" not in cell else []:
        cell = pattern.sub(replacement, cell)
    return _STAMP.match(cell)


@lru_cache(maxsize=2**14)
def stamp_kind(cell: str) -> str:
    """ "written" for an unmistakable date, "clock" for a time alone, "" for neither, or a kind of number:

    "compact" (20240311), "epoch" or "serial" (Excel's), which may as well be a volume or a price.
    """
    if not 4 <= len(cell) <= 70:
        return ""
    if re.fullmatch(r"[0-9]+([.,][0-9]+)?([eE]\+?[0-9]+)?", cell):
        number = float(cell.replace(",", "."))
        if cell.endswith(".0"):
            cell = cell[:-2]
        if cell.isdigit() and len(cell) in (8, 12, 14, 17) and cell[:2] in ("18", "19", "20") and parse_day(cell[:8]):
            return "compact"
        if any(1e8 <= number / unit < 4.2e9 for unit in (1, 1e3, 1e6, 1e9)):
            return "epoch"
        return "serial" if 10_000 <= number < 73_000 else ""
    if not any(c.isdigit() for c in cell):
        return ""
    match = _date_and_clock(cell)
    if not match or (match["clock"] and not parse_clock(match["clock"] + (match["suffix"] or ""))):
        return ""
    return "clock" if match["clock"] and match["date"] in NO_DATES else "written" if parse_day(match["date"]) else ""


def rough_moments(cells: Sequence[str]) -> np.ndarray:
    """Days from 1970 with the time as a fraction, or NaN: good enough to weigh columns, never used for results."""
    readings = np.array([_rough_moment(cell) for cell in cells], float).reshape(-1, 3).T
    return min(readings, key=lambda days: (np.isnan(days).sum(), np.nansum(np.abs(np.diff(days)))))


@lru_cache(maxsize=2**14)
def _rough_moment(cell: str) -> tuple[float | None, ...]:
    """With the day, the month and the year first."""
    kind = stamp_kind(cell)
    if kind in ("epoch", "serial"):
        number = float(cell.replace(",", "."))
        seconds = number / 1000 ** int(math.log10(number / 1e7) / 3) if kind == "epoch" else None
        return (seconds / 86_400 if seconds else number - EXCEL_EPOCH,) * 3
    match = _date_and_clock(cell.removesuffix(".0")) if kind else None
    if not match or not (day := parse_day(match["date"])):
        return (None,) * 3
    clock = parse_clock(match["clock"] + (match["suffix"] or "")) if match["clock"] else None
    return tuple(None if days is None else days + (clock[0] / 86_400 if clock else 0) for days in day[:3])
