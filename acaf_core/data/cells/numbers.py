"""Numbers in any spelling. The decimal mark is decided from whole columns."""

import re
import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from acaf_core.data.cells.evidence import Evidence
from acaf_core.data.cells.vocabulary import CURRENCIES, MISSING
from acaf_core.data.repairs import Repairs, shortened

_SPACES = " \u00a0\u202f\u2009"
# Each step is a pattern and its replacement, in the syntax common to Python and Arrow.
_CLEANING = (
    ("[−–]", "-"),
    (f'^[=\'"{_SPACES}]+|["*%{_SPACES}]+$', ""),
    (r"^\((.*)\)$", r"-\1"),
    (f"^([+-]?){CURRENCIES}[{_SPACES}]*", r"\1"),
    (f"[{_SPACES}]*{CURRENCIES}$", ""),
    (r"^([0-9.,]+)-$", r"-\1"),
    (f"([0-9])['’{_SPACES}]([0-9]{{3}})", r"\1\2"),
    (f"([0-9])['’{_SPACES}]([0-9]{{3}})", r"\1\2"),
)
_EXPONENT = r"([eE][+-]?[0-9]+)?$"
_SPELLINGS = {
    "point": r"^[+-]?(([0-9]+|[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3})(\.[0-9]*)?|\.[0-9]+)" + _EXPONENT,
    "comma": r"^[+-]?(([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?|,[0-9]+)" + _EXPONENT,
}
_PLAIN = r"^[+-]?[0-9.,]*[0-9]$"
_DOUBTFUL = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_TICK_MARK = r"^[0-9]+['’:-][0-9]"
_32NDS = r"^[0-9]{1,3}['’:-]([0-2][0-9]|3[01])[0-8+¼½¾]?$"
_STEPS = [(re.compile(pattern), replacement) for pattern, replacement in _CLEANING]
_POINT, _COMMA = (re.compile(pattern) for pattern in _SPELLINGS.values())


@lru_cache(maxsize=2**14)
def rough_number(cell: str) -> float | None:
    """One cell under whichever decimal mark fits: good enough to find the table, never used for results."""
    if len(cell) > 40:
        return None
    if not _POINT.match(cell):
        for pattern, replacement in _STEPS:
            cell = pattern.sub(replacement, cell)
    if _POINT.match(cell):
        return float(cell.replace(",", ""))
    return float(cell.replace(".", "").replace(",", ".")) if _COMMA.match(cell) else None


def has_number(row: list[str], but: int | None = None) -> bool:
    return any(cell and column != but and rough_number(cell) is not None for column, cell in enumerate(row))


def _matches(cells: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def _floats(cells: pa.Array) -> np.ndarray:
    values = cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    is_infinite = np.isinf(values)
    return values if values.flags.writeable and not is_infinite.any() else np.where(is_infinite, np.nan, values)


def written_ratios(cells: pa.Array) -> np.ndarray:
    """2 for "2:1", "2/1" or "2 for 1"; NaN for all else."""
    found = pc.extract_regex(cells.cast(pa.string()), r"(?P<new>[0-9]+(?:\.[0-9]+)?)(?::|/|.for.)(?P<old>[1-9][0-9]*)")
    new, old = (_floats(part) for part in found.flatten())
    return new / old


def text_codes(cells: pa.Array) -> np.ndarray:
    """A number for each text, the same in every file; NaN where there is none."""
    distinct = cells.cast(pa.string()).fill_null("").dictionary_encode()
    texts = map(str.strip, distinct.dictionary.to_pylist())
    codes = [np.nan if MISSING.fullmatch(text) else zlib.crc32(text.encode()) for text in texts]
    return np.array(codes, float)[distinct.indices.to_numpy()]


class NumberParser:
    """Parses the blocks of one table, gathering what they show about the decimal mark."""

    def __init__(self, decimal: str | None, repairs: Repairs) -> None:
        self.evidence = Evidence(decimal)
        self.repairs = repairs
        self.has_percent = False
        self.like_32nds: bool | None = None  # all such as 110'165, which may as well have a thousands mark
        self.garbled = 0  # cells with digits that are still no number
        self.least_marked = {"point": np.inf, "comma": np.inf}  # among numbers like 1.234, taken as decimals
        self.largest_bare = 0.0  # among whole numbers of up to three digits

    def parse(self, cells: pa.Array, place: Callable[[int], str]) -> np.ndarray:
        if not pa.types.is_string(cells.type):
            return _floats(cells)
        if self.evidence.assumed != "comma":
            try:
                values = _floats(cells)
            except pa.ArrowInvalid:
                pass
            else:
                for start in range(0, len(cells), 2**14):
                    if "point" in self.evidence.proofs:
                        break
                    self._weigh(cells[start : start + 2**14], lambda row: place(start + row))  # noqa: B023
                self.evidence.assumed = "point"
                return values
        return self._parse_spelled(cells, place)

    def _parse_spelled(self, written: pa.Array, place: Callable[[int], str]) -> np.ndarray:
        cells = pc.utf8_trim_whitespace(written)
        dressed = ~_matches(cells, _PLAIN) & cells.is_valid().to_numpy(zero_copy_only=False)
        if dressed.any():
            bare = pc.utf8_normalize(cells.filter(dressed), "NFKC")  # full-width digits, and every kind of space
            self.has_percent |= bool(_matches(bare, "[0-9].?%").any())
            if (marked := _matches(bare, _TICK_MARK)).any():
                self.like_32nds = self.like_32nds is not False and bool(_matches(bare, _32NDS)[marked].all())
            for pattern, replacement in _CLEANING:
                bare = pc.replace_substring_regex(bare, pattern, replacement)
            cells = pc.replace_with_mask(cells, pa.array(dressed), bare)
        fits = self._weigh(cells, place)
        mark = self.evidence.assume(likelier_mark([self]))
        as_comma = fits["comma"] & (~fits["point"] | (mark == "comma"))
        as_point = fits["point"] & ~as_comma
        values = np.full(len(cells), np.nan)
        values[as_point] = _floats(pc.replace_substring(cells.filter(as_point), ",", ""))
        values[as_comma] = _floats(
            pc.replace_substring(pc.replace_substring(cells.filter(as_comma), ".", ""), ",", ".")
        )
        self._account_for(written, ~(as_point | as_comma), place)
        return values

    def _weigh(self, cells: pa.Array, place: Callable[[int], str]) -> dict[str, np.ndarray]:
        fits = {mark: _matches(cells, pattern) for mark, pattern in _SPELLINGS.items()}
        stored = _matches(cells, "e0$")  # a workbook's true numbers, which say nothing about its text
        for mark, other in (("point", "comma"), ("comma", "point")):
            if len(rows := np.flatnonzero(fits[mark] & ~fits[other] & ~stored)):
                self.evidence.proofs.setdefault(mark, (place(rows[0]), cells[rows[0]].as_py()))
        doubtful = _matches(cells, _DOUBTFUL)
        if doubtful.any() and not self.evidence.doubt:
            row = int(doubtful.argmax())
            self.evidence.doubt = (place(row), cells[row].as_py())
        if not self.evidence.proofs:
            for mark, sign in (("point", "."), ("comma", ",")):
                marked = pc.replace_substring(cells.filter(doubtful & _matches(cells, f"[{sign}]")), ",", ".")
                self.least_marked[mark] = np.abs(_floats(marked)).min(initial=self.least_marked[mark])
            self.largest_bare = _floats(cells.filter(_matches(cells, "^[0-9]{1,3}$"))).max(initial=self.largest_bare)
        return fits

    def _account_for(self, written: pa.Array, failed: np.ndarray, place: Callable[[int], str]) -> None:
        for entry in pc.value_counts(written.filter(failed).drop_null()).to_pylist():
            text, count = entry["values"].strip(), entry["counts"]
            if MISSING.fullmatch(text):
                self.repairs.add("missing", count if text else 0, f'such as "{shortened(text)}"')
                continue
            first = "" if self.garbled else place(pc.index(written, entry["values"]).as_py())
            self.repairs.add("unreadable", count, f'{first}: "{shortened(text)}"')
            self.garbled += count * any(c.isdigit() for c in text)


def likelier_mark(parsers: Sequence[NumberParser]) -> str:
    """For when every mark has three digits after it. Beside 987, 1.012 is a thousand; beside 2, it is one."""
    bare = max(parser.largest_bare for parser in parsers)
    least, written = min((value, mark) for parser in parsers for mark, value in parser.least_marked.items())
    if not bare or least == np.inf:
        return "point"
    return written if bare < 30 * least else {"point": "comma", "comma": "point"}[written]
