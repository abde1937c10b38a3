"""Which files and sheets hold prices, and which are read-mes, volumes or lists of companies that came with them."""

import re
from collections import defaultdict
from pathlib import PurePosixPath

from acaf_core.data.cells.vocabulary import VALUE_ROLES, meaning, role
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.files.binary_tables import parquet_grid, workbook_grids
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.files.delimited import text_grids
from acaf_core.data.files.documents import FORMATS as DOCUMENTS
from acaf_core.data.files.grid import Grid
from acaf_core.data.files.inputs import InputFile
from acaf_core.data.options import ImportOptions
from acaf_core.data.tables.answers import Answers, Seen, answered
from acaf_core.data.tables.columns import plan_columns
from acaf_core.data.tables.naming import tidy
from acaf_core.data.tables.plan import Plan
from acaf_core.data.tables.table import find_table

_SHORT_FIELDS = {"raw": "last", "unadj": "last", "unadjusted": "last", "adj": "adjusted"}  # in a path


def grids_of(source: InputFile, options: ImportOptions) -> tuple[list[Grid], list[str]]:
    """With the names of all a workbook's sheets."""
    if source.kind == "workbook":
        return workbook_grids(source, options.sheet)
    return [parquet_grid(source)] if source.kind == "parquet" else text_grids(source, options), []


class Survey:
    def __init__(
        self, options: ImportOptions, answers: Answers, known: frozenset[str], with_documents: bool = True
    ) -> None:
        self.options, self.answers, self.known, self.with_documents = options, answers, known, with_documents
        self.skipped: list[str] = []
        self.refusals: list[NoTable] = []
        self.sheets: dict[str, None] = {}
        self.unread_sheets: list[str] = []
        self.formats: set[str] = set()
        self.groups: dict[str, str] = {}  # from lists of companies
        self.seen: dict[str, Seen] = {}  # by the grid's name

    def plans(self, source: InputFile) -> list[Plan]:
        before, plans = len(self.refusals), []
        try:
            grids, names = grids_of(source, self.options)
            self.sheets |= dict.fromkeys(names)
            if len(grids) < len(names) and not self.options.sheet:
                self.unread_sheets += [name for name in names if all(grid.sheet != name for grid in grids)]
            if not grids:
                raise NoTable(f"{source.name}: The workbook has no visible sheet. Unhide the one with the prices.")
        except NoTable as error:
            grids = []
            self._refuse(source.name, error)
        lesser = _lesser_fields([grid.sheet or "" for grid in grids])
        for grid in grids:
            self.formats.add(grid.format)
            try:
                if grid.sheet in lesser and not (grid.sheet or "").isupper():  # LOW is a ticker
                    raise NoTable(f"{grid.name}: Another sheet has the closing prices.")
                if grid.format in DOCUMENTS and not self.with_documents:
                    raise NoTable(f"{grid.name}: It does not go with the other files.")
                plans.append(self._plan(grid))
            except NoTable as error:
                self._refuse(grid.name, error)
                self._note_groups(grid)
        if source.alone and not plans:
            raise self.refusals[before]
        return plans

    def _plan(self, grid: Grid) -> Plan:
        seen = self.seen[grid.name] = Seen(grid, is_pointed=True)
        options = answered(self.options, self.answers, grid)
        seen.is_pointed = bool(options.columns)
        seen.table = find_table(grid, options)
        seen.plan = plan_columns(seen.table, options, self.known)
        return seen.plan

    def _note_groups(self, grid: Grid) -> None:
        for index, row in enumerate(grid.head[:10]):
            found = [
                sorted((meaning(cell)[1], c) for c, cell in enumerate(row[:100]) if role(cell) == kind)
                for kind in ("ticker", "group")
            ]
            if all(found):
                ticker, group = (columns[0][1] for columns in found)
                rows = (row for row in grid.all_rows()[index + 1 :] if len(row) > max(ticker, group))
                self.groups |= {tidy(row[ticker]).casefold(): tidy(row[group]) for row in rows if row[group].strip()}
                return

    def _refuse(self, name: str, error: NoTable) -> None:
        self.skipped.append(name)
        self.refusals.append(error)

    def without_side_tables(self, tables: list[Extraction]) -> list[Extraction]:
        """Leave out volume.csv beside close.csv, and the splits or company numbers beside tables with a named price."""
        wide = {
            table: PurePosixPath(table.grid.file).name.partition(".")[0]
            for table in tables
            if table.plan.values.are_series and len(table.labels) > 1
        }
        lesser = _lesser_fields(list(wide.values()))
        side = {table for table, name in wide.items() if name in lesser} | _beside_a_better_file(tables)
        if any(table.plan.values.role for table in tables):
            unnamed = (table for table in tables if not (table.plan.values.role or table.options.value_column))
            side |= {table for table in unnamed if table.plan.keys.columns and any(table.plan.headings.texts)}
        for table in side:
            self._note_groups(table.grid)
        self.skipped += [table.grid.name for table in tables if table in side]
        return [table for table in tables if table not in side]


def _beside_a_better_file(tables: list[Extraction]) -> set[Extraction]:
    """Of paths that differ only in a word for a field, as AAPL_close and AAPL_open do, or adjusted/ and raw/."""
    families: dict[tuple[str, str], dict[str, Extraction]] = defaultdict(dict)
    for table in tables:
        for word in re.finditer(r"(?i:adj(usted)?[ _]?close)|[^\W\d_]{3,}", path := table.grid.name):
            field = _SHORT_FIELDS.get(word[0].casefold(), word[0])
            may_be_ticker = len(word[0]) <= 4 and (word[0].isupper() or word[0] == PurePosixPath(path).stem)
            if role(field) and not may_be_ticker:
                families[path[: word.start()], path[word.end() :]][field] = table
    return {
        family[field]
        for family in families.values()
        if {*map(role, family)} & {"adjusted", "close"}
        for field in _lesser_fields(list(family))
    }


def _lesser_fields(names: list[str]) -> set[str]:
    """Of tables named Open, Close and Volume, only the best price is wanted."""
    roles = {name: role(name) for name in names}
    best = next((kind for kind in VALUE_ROLES if kind in roles.values()), None)
    lesser = (*VALUE_ROLES, "bar", "other") if best else ("other",) if "" in roles.values() else ()
    return {name for name, kind in roles.items() if kind != best and kind in lesser}
