"""Delimited text as a grid."""

import csv
import re
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.numbers import rough_number
from acaf_core.data.cells.vocabulary import WEEKDAY
from acaf_core.data.files.decoding import NoTable, Text
from acaf_core.data.files.documents import document_grids
from acaf_core.data.files.grid import HEAD_ROWS, Block, Grid, PlainColumns, Row, block_of_rows, grid_of_rows
from acaf_core.data.files.inputs import InputFile
from acaf_core.data.options import ImportOptions
from acaf_core.errors import InputError

BLOCK_BYTES = 2 * 2**20  # for each thousand columns: small blocks stay in the cache, but each column has a cost
_PIECES_AHEAD = 2
_HEAD_BYTES = 2**17
_LONGEST_HEAD = 8 * 2**20
_LOOSE_COMMA = "loose comma"  # it also stands unquoted in dates such as Apr 11, 2024
_SEPARATORS = {
    "tab": "\t",
    "semicolon": ";",
    "pipe": "|",
    "tilde": "~",
    "comma": ",",
    _LOOSE_COMMA: ",",
    "aligned": "\t",
    "space": "\t",
    "none": "\x1f",
}
_DATE_WITH_COMMAS = re.compile(
    rb"(?:([A-Z][a-z]{2,8}), *)?([A-Z][A-Za-z]{2,8}\.? \d\d?(?:st|nd|rd|th)?), *(\d{4})\b(?:,(?= \d\d?:))?"
)
_GAPS = {"aligned": re.compile(rb" {2,}"), "space": re.compile(rb'[ \t]+(?=(?:[^"\n]*"[^"\n]*")*[^"\n]*$)', re.M)}
_DESCRIPTIONS = {
    "aligned": "text in aligned columns",
    "none": "text in one column",
    _LOOSE_COMMA: "comma-separated text",
}


def text_grids(source: InputFile, options: ImportOptions) -> list[Grid]:
    text = Text(source, options.encoding)
    with closing(cast(Any, text.utf8(_HEAD_BYTES))) as pieces:
        opening, _ = next(pieces, (b"", 0))
    return document_grids(text, opening) or [_delimited_grid(text, options)]


def _delimited_grid(text: Text, options: ImportOptions) -> Grid:
    source, start = text.source, b""
    with closing(cast(Any, text.pieces(_HEAD_BYTES))) as pieces:
        for piece, _ in pieces:
            start += piece
            if start.count(b"\n") >= 25 or len(start) > _LONGEST_HEAD:
                break
    start = b"\n".join(start.split(b"\n", HEAD_ROWS)[:HEAD_ROWS])
    if not start.strip():
        raise NoTable(f"{source.name}: The file is empty. Export or download it again.")
    separator = options.separator or _likeliest_separator(start)
    if separator == _LOOSE_COMMA and _heading_splits_dates(start):
        separator = "comma"

    def blocks(first_row: int, width: int, plain: PlainColumns) -> Iterator[Block]:
        pieces = _numbered(text.pieces(BLOCK_BYTES * min(1 + width // 1000, 8)), head_lines[first_row])
        return _parsed(pieces, source.name, separator, width, plain)

    def all_rows() -> list[Row]:
        return [row for piece, _ in text.pieces(BLOCK_BYTES) for row in _rows(piece, separator)[0]]

    rows, head_lines = _rows(start, separator)
    described = _DESCRIPTIONS.get(separator, f"{separator}-separated text")
    if text.encoding not in (None, "utf-8"):
        described += f" in {text.encoding}"
    head = [[cell.strip() for cell in row] for row in rows]
    return Grid(
        source.name,
        None,
        described,
        head,
        head_lines,
        blocks,
        all_rows,
        guessed_encoding=lambda: text.encoding if text.guessed else None,
    )


def _without_commas(date: re.Match[bytes]) -> bytes:
    before = date[1] + b"," if date[1] and not WEEKDAY.fullmatch(date[1].decode().lower()) else b""
    return before + date[2] + b" " + date[3]


def _heading_splits_dates(start: bytes) -> bool:
    """Then the year is a column of its own, and joining it to the day would put each price under the wrong heading."""
    rows = _rows(start, "comma")[0]
    return len(rows[0]) == len(rows[len(rows) // 2]) and not _DATE_WITH_COMMAS.search(start.partition(b"\n")[0])


def _normalised(text: bytes, separator: str) -> bytes:
    if separator == _LOOSE_COMMA:
        return _DATE_WITH_COMMAS.sub(_without_commas, text)
    if separator not in _GAPS:
        return text
    text = re.sub(rb"(?m)^[ \t]+|[ \t]+$", b"", text)
    return (
        _GAPS[separator].sub(b"\t", text) if b'"' in text or separator != "space" else re.sub(rb"[ \t]+", b"\t", text)
    )


def _rows(text: bytes, separator: str) -> tuple[list[Row], list[int]]:
    """The rows, and the line on which each starts, from 1."""
    lines = _normalised(text, separator).decode(errors="replace").removesuffix("\n").split("\n")
    delimiter = _SEPARATORS[separator]
    rows: list[Row] = []
    starts: list[int] = []
    index = 0
    while index < len(lines):
        # A quoted cell may hold a line break, but a stray quote must not swallow the rows after it.
        end = index + 1
        if lines[index].count('"') % 2:
            closing_line = next((i for i in range(end, min(end + 5, len(lines))) if lines[i].count('"') % 2), index)
            inside = lines[index].rpartition('"')[2] + "".join(lines[end : closing_line + 1]).partition('"')[0]
            if inside.count(delimiter) < max(1, lines[index].count(delimiter)):
                end = closing_line + 1
        rows.append(_cells("\n".join(lines[index:end]), delimiter))
        starts.append(index + 1)
        index = end
    return rows, starts


def _cells(line: str, delimiter: str) -> Row:
    if line.count('"') % 2 == 0 and '"' in line:
        try:
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    return line.split(delimiter)


def _likeliest_separator(start: bytes) -> str:
    """The one under which most rows hold both a date and a number."""
    lines = [line[:2000] for line in start.split(b"\n") if line.strip()]
    sample = b"\n".join(lines[:: max(1, len(lines) // 16)] + lines[1:3])
    present = [name for name, mark in _SEPARATORS.items() if (" " if name in _GAPS else mark).encode() in sample]
    if not _DATE_WITH_COMMAS.search(sample):
        present = [name for name in present if name != _LOOSE_COMMA]
    tables = {name: _rows(sample, name)[0] for name in present}
    scores = {name: sum(map(_data_score, rows)) for name, rows in tables.items()}
    if scores and max(scores.values()) > 0:
        best = max(scores, key=lambda name: scores[name])
        # Quoted or decimal commas can make a few more rows look right than under the true separator.
        return next(name for name in scores if scores[name] >= 0.75 * scores[best])
    if sum(rough_number(line.decode(errors="replace").strip()) is not None for line in lines) > 0.7 * len(lines) - 1:
        return "none"  # a lone column, perhaps with decimal commas
    split = (name for name, rows in tables.items() if sum(len(row) > 1 for row in rows) > 0.5 * len(rows))
    return next((name for name in split if name not in _GAPS), "none")


def unwrapped(grid: Grid) -> Grid:
    """A spreadsheet that expects another separator puts each whole line in one cell, and saves it so."""
    if any(any(row[1:]) for row in grid.head):
        return grid
    separator = _likeliest_separator("\n".join("".join(row) for row in grid.head).encode())
    if separator == "none" or (separator in _GAPS and grid.unit == "line"):
        return grid
    rows = _rows("\n".join("".join(row) for row in grid.all_rows()).encode(), separator)[0]
    return grid_of_rows(grid.file, grid.sheet, grid.format, rows, grid.unit)


def _data_score(row: Row) -> int:
    cells = [cell.strip() for cell in row[:24] + row[24:][-4:]]
    kinds = [stamp_kind(cell) for cell in cells]
    if "written" in kinds:
        return 2 * (kinds.count("written") > 2 or any(rough_number(cell) is not None for cell in cells))
    return int(any(kinds) and sum(rough_number(cell) is not None for cell in cells) > 1)


class _Piece(NamedTuple):
    text: bytes
    lines: np.ndarray
    fraction: float


def _numbered(pieces: Iterable[tuple[bytes, float]], first_line: int) -> Iterator[_Piece]:
    line = 1
    for text, fraction in pieces:
        if line < first_line:
            skipped = text.split(b"\n", first_line - line)
            line, text = line + len(skipped) - 1, skipped[-1]
        if text:
            count = int(np.count_nonzero(np.frombuffer(text, np.uint8) == 10)) + (not text.endswith(b"\n"))
            yield _Piece(text, np.arange(line, line + count), fraction)
            line += count


def _parsed(pieces: Iterator[_Piece], name: str, separator: str, width: int, plain: PlainColumns) -> Iterator[Block]:
    """Arrow parses the next few pieces on other cores while this one unpacks and takes the values."""
    pending: deque[tuple[_Piece, Collection[int], Future[Block | None] | None]] = deque()
    all_plain = True
    with ThreadPoolExecutor(_PIECES_AHEAD) as pool:
        while True:
            for piece in islice(pieces, _PIECES_AHEAD + 1 - len(pending)):
                floats, is_alone = plain() if all_plain else (), piece.fraction == 1 and not pending
                parsing = None if is_alone else pool.submit(_regular_block, piece, separator, width, floats)
                pending.append((piece, floats, parsing))
            if not pending:
                return
            piece, floats, parsing = pending.popleft()
            block = parsing.result() if parsing else _regular_block(piece, separator, width, floats)
            if floats and not (block and plain()):
                all_plain, block = False, _regular_block(piece, separator, width, ())  # a file with one "null" has more
            yield block or _ragged_block(name, piece, separator, width)


def _regular_block(piece: _Piece, separator: str, width: int, floats: Collection[int]) -> Block | None:
    """By Arrow, if every line is a row of full width and the columns of `floats` hold nothing else."""
    text, lines, fraction = piece
    if b'"' in text and b' "' in text:  # Arrow takes a quote after a space for text
        return None
    types = dict.fromkeys(map(str, range(width)), pa.string()) | dict.fromkeys(map(str, floats), pa.float64())
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(_normalised(text, separator)),
            arrow_csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(text) + 1),
            arrow_csv.ParseOptions(delimiter=_SEPARATORS[separator], ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True, check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != len(lines):
        return None
    columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    return Block(columns, lines, fraction, ends_abruptly=not text.endswith(b"\n"))


def _ragged_block(name: str, piece: _Piece, separator: str, width: int) -> Block:
    text, lines, fraction = piece
    if len(lines) * width > 50 * len(text) + 10**6:
        raise InputError(f"{name}: Most rows are far shorter than the heading. Export the table again.")
    rows, starts = _rows(text, separator)
    block = block_of_rows(rows, [lines[start - 1] for start in starts], width, fraction)
    block.ends_abruptly = not text.endswith(b"\n")
    return block
