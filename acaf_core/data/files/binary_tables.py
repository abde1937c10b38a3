"""Workbooks and Parquet files as grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from acaf_core.data.files.grid import HEAD_ROWS, Block, Grid, PlainColumns, Row, grid_of_rows, number_text
from acaf_core.data.files.inputs import InputFile
from acaf_core.data.files.sparse_sheets import without_empty_space
from acaf_core.data.options import AmbiguousInput
from acaf_core.errors import InputError


@contextmanager
def _readable(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # Calamine's Rust code panics on some damage, and a panic is no Exception.
        if isinstance(error, InputError) or not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        raise InputError(f"{name}: This {what} cannot be opened. Save it again, or as CSV.") from error


def workbook_grids(source: InputFile, wanted: str | None) -> tuple[list[Grid], list[str]]:
    """The visible sheets, or the wanted one, and the names of all."""
    with _readable(source.name, "workbook is damaged or has a password, and"), source.opener() as stored:
        content, row_numbers = without_empty_space(stored.read(), source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if wanted and not (chosen := [name for name in names if name.strip().casefold() == wanted.casefold()]):
            message = f'{source.name}: There is no sheet "{wanted}". Choose one of: {", ".join(names)}.'
            raise AmbiguousInput(message, "sheet", [(name, name) for name in names])
        grids = []
        for name in chosen:
            rows = _filled_rows(workbook.get_sheet_by_name(name), source)
            lines = [row_numbers.get(name, {}).get(index + 1, index + 1) for index in rows]
            grids.append(
                grid_of_rows(source.name, name if len(names) > 1 else None, "Excel", [*rows.values()], "row", lines)
            )
            grids[-1].lone_sheet = name if len(names) == 1 else ""
    return grids, names


def _filled_rows(sheet: CalamineSheet, source: InputFile) -> dict[int, Row]:
    """By their position from 0."""
    if not sheet.start or not sheet.end:
        return {}
    width, rows = sheet.end[1] + 1, {}
    for index, cells in enumerate(sheet.iter_rows()):
        if cells.count("") < len(cells):
            rows[index] = [""] * (width - len(cells)) + [_text(cell) for cell in cells]
            source.allowance.unpack((source, sheet.name), 8 * width * len(rows), source.name)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or []:
        if left == right and top in rows and left < width:  # one label for several rows
            for index in rows.keys() & range(top + 1, min(bottom, sheet.end[0]) + 1):
                rows[index][left] = rows[top][left]
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime | time):  # Excel keeps times as fractions of a day, so 09:35 may be 09:34:59.999
        moment = cell if isinstance(cell, datetime) else datetime.combine(datetime.min, cell)
        if moment.microsecond >= 999_000 and moment.year < 9999:
            moment += timedelta(microseconds=10**6 - moment.microsecond)
        return str(moment if isinstance(cell, datetime) else moment.time())
    return str(cell)


def parquet_grid(source: InputFile) -> Grid:
    def batches(cells: int) -> Iterator[tuple[list[str], list[pa.Array], float]]:
        with _readable(source.name, "Parquet file is damaged, and"), source.opener() as stored:
            file = pq.ParquetFile(stored)
            rows, done = file.metadata.num_rows, 0
            source.allowance.unpack(source, 4 * rows * file.metadata.num_columns, source.name)
            flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
            for batch in file.iter_batches(max(8, cells // max(1, len(flat))), columns=flat, use_threads=False):
                batch.validate(full=True)
                done += batch.num_rows
                yield batch.schema.names, [_simple(column) for column in batch.columns], done / max(rows, 1)

    def as_rows(names: list[str], columns: list[pa.Array]) -> list[Row]:
        texts = (column.cast(pa.string()).fill_null("").to_pylist() for column in columns)
        heading = ["" if name.startswith("__index_level_") else name.strip() for name in names]
        return [heading, *map(list, zip(*texts, strict=True))]

    def blocks(start: int, width: int, _plain: PlainColumns) -> Iterator[Block]:
        row, skip = 1, max(0, start - 1)
        for _, columns, fraction in batches(2**21):
            lines = np.arange(row, row + len(columns[0]))
            yield Block([column[skip:] for column in columns], lines[skip:], fraction)
            row, skip = row + len(lines), 0

    def all_rows() -> list[Row]:
        parts = [as_rows(names, columns) for names, columns, _ in batches(2**21)]
        return parts[0][:1] + [row for part in parts for row in part[1:]]

    names, columns, _ = next(batches(2**16), ([], [], 0))
    with _readable(source.name, "Parquet file is damaged, and"):
        head = as_rows(names, [column[:HEAD_ROWS] for column in columns])
    return Grid(source.name, None, "Parquet", head, list(range(len(head))), blocks, all_rows, "row")


def _simple(column: pa.Array) -> pa.Array:
    """Numbers, dates and timestamps stay; all else becomes text."""
    kind = column.type
    if pa.types.is_floating(kind):
        return column.cast(pa.float64())
    if pa.types.is_integer(kind) or pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        return column
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return pa.nulls(len(column), pa.string())
