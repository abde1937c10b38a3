"""Closing up the empty space in an Excel sheet.

Calamine holds the whole rectangle around a sheet's cells, so one stray cell in the far corner would ask for 500 GB.
"""

import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from lxml import etree
from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from acaf_core.data.files.inputs import InputFile

_FILLED = rb"""\sr=["']%s["'][^<>]*(?<!/)>\s*<[^/]"""  # a cell with something in it, and not only a style
_ROWS = re.compile(_FILLED % rb"[A-Z]+(\d+)")
_COLUMNS = re.compile(_FILLED % rb"([A-Z]+)\d+")
_REFERENCE = re.compile(rb"""(\s(?:r|ref)=["'])([A-Z]*)(\d+)(?::([A-Z]+)(\d+))?""")
_CELL_BYTES = 32
_SMALL = 200_000  # cells in a rectangle that costs nothing to speak of
_WIDEST_GAP = 20


def without_empty_space(content: bytes, source: InputFile) -> tuple[bytes, dict[str, dict[int, int]]]:
    """The workbook, and for each sheet that was closed up, the former number of each row."""
    if not content.startswith(b"PK"):
        return content, {}
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        sheets = _sheet_names(book)
        sparse = {part: places for part in sheets if (places := _places_if_sparse(book, part, source))}
        if not sparse:
            return content, {}
        with zipfile.ZipFile(smaller := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
            for part in dict.fromkeys(book.namelist()):
                with copy.open(part, "w", force_zip64=True) as written:
                    for piece in _pieces(book, part):
                        written.write(_moved(piece, *sparse[part]) if part in sparse else piece)
    former = {sheets[part]: dict(zip(rows.new, rows.old, strict=True)) for part, (rows, _) in sparse.items()}
    return smaller.getvalue(), former


class _Places:
    """The filled rows or columns, from 1, and where they stand once every long gap is one wide."""

    def __init__(self, filled: Iterable[int]) -> None:
        self.old, self.new = [0, *sorted(filled)], [0]
        for before, place in zip(self.old, self.old[1:], strict=False):
            self.new.append(self.new[-1] + (place - before if place - before <= _WIDEST_GAP else 2))

    def __getitem__(self, place: int) -> int:
        index = bisect_right(self.old, place) - 1
        return self.new[index] + min(1, place - self.old[index])


def _places_if_sparse(book: zipfile.ZipFile, part: str, source: InputFile) -> tuple[_Places, _Places] | None:
    numbers, letters = set(), set()
    for piece in _pieces(book, part):
        numbers.update(_ROWS.findall(piece))
        letters.update(_COLUMNS.findall(piece))
    rows, columns = _Places(map(int, numbers)), _Places(map(_column_number, letters))
    cells, fewer = rows.old[-1] * columns.old[-1], rows.new[-1] * columns.new[-1]
    source.allowance.limits.check("unpacked_bytes", _CELL_BYTES * fewer // 4, source.name)
    return (rows, columns) if cells > max(_SMALL, 2 * fewer) else None


def _column_number(letters: bytes) -> int:
    return int(xl_cell_to_rowcol(f"{letters.decode()}1")[1]) + 1


def _moved(piece: bytes, rows: _Places, columns: _Places) -> bytes:
    def cell(letters: bytes, number: bytes) -> bytes:
        column = xl_col_to_name(columns[_column_number(letters)] - 1) if letters else ""
        return f"{column}{rows[int(number)]}".encode()

    def moved(found: re.Match[bytes]) -> bytes:
        return found[1] + cell(found[2], found[3]) + (b":" + cell(found[4], found[5]) if found[4] else b"")

    return _REFERENCE.sub(moved, piece)


def _pieces(book: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """Each ends before a closing tag, so that no cell is parted from the start of its value."""
    rest = b""
    with book.open(part) as stream:
        while chunk := stream.read(2**20):
            rest += chunk
            cut = rest.rfind(b"</") if b"</" in rest else len(rest)
            yield rest[: cut or len(rest)]
            rest = rest[cut or len(rest) :]
    yield rest


def _sheet_names(book: zipfile.ZipFile) -> dict[str, str]:
    """By the part of the archive that holds each. Empty for a workbook in another format."""
    listing, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {listing, links} <= set(book.namelist()):
        return {}
    parser = etree.XMLParser(resolve_entities=False, recover=True)
    sheets, targets = (etree.fromstring(book.read(part), parser) for part in (listing, links))
    parts = {link.get("Id"): str(PurePosixPath("xl", link.get("Target", ""))).lstrip("/") for link in targets}
    return {
        parts[value]: sheet.get("name", "")
        for sheet in sheets.iter("{*}sheet")
        for name, value in sheet.items()
        if name.endswith("}id") and parts.get(value) in book.namelist()
    }
