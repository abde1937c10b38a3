"""Which files and sheets hold prices, and which are read-mes, volumes or lists of companies that came with them."""

from pathlib import PurePosixPath

from acaf_core.data.cells.vocabulary import VALUE_ROLES, role
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.files.binary_tables import parquet_grid, workbook_grids
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.files.delimited import delimited_grid
from acaf_core.data.files.inputs import InputFile
from acaf_core.data.options import ImportOptions
from acaf_core.data.tables.columns import plan_columns
from acaf_core.data.tables.plan import Plan
from acaf_core.data.tables.table import find_table


class Survey:
    def __init__(self, options: ImportOptions) -> None:
        self.options = options
        self.skipped: list[str] = []
        self.refusals: list[NoTable] = []
        self.sheets: dict[str, None] = {}

    def plans(self, source: InputFile) -> list[Plan]:
        before, plans = len(self.refusals), []
        try:
            if source.kind == "workbook":
                grids, names = workbook_grids(source, self.options.sheet)
                self.sheets |= dict.fromkeys(names)
            else:
                grids = [parquet_grid(source) if source.kind == "parquet" else delimited_grid(source, self.options)]
            if not grids:
                raise NoTable(f"{source.name}: The workbook has no visible sheet. Unhide the one with the prices.")
        except NoTable as error:
            grids = []
            self._refuse(source.name, error)
        lesser = _lesser_fields([grid.sheet or "" for grid in grids])
        for grid in grids:
            try:
                if grid.sheet in lesser and not (grid.sheet or "").isupper():  # LOW is a ticker
                    raise NoTable(f"{grid.name}: Another sheet has the closing prices.")
                plans.append(plan_columns(find_table(grid, self.options), self.options))
            except NoTable as error:
                self._refuse(grid.name, error)
        if source.alone and not plans:
            raise self.refusals[before]
        return plans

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
        side = {table for table, name in wide.items() if name in lesser}
        if not self.options.value_column and any(table.plan.values.role for table in tables):
            side |= {t for t in tables if t.plan.keys.columns and any(t.plan.headings.texts) and not t.plan.values.role}
        self.skipped += [table.grid.name for table in tables if table in side]
        return [table for table in tables if table not in side]


def _lesser_fields(names: list[str]) -> set[str]:
    """Of tables named Open, Close and Volume, only the best price is wanted."""
    roles = {name: role(name) for name in names}
    best = next((kind for kind in VALUE_ROLES if kind in roles.values()), None)
    return {name for name, kind in roles.items() if best and kind != best and kind in (*VALUE_ROLES, "bar", "other")}
