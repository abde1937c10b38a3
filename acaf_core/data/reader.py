"""The pipeline: decode, find the table, name the columns, parse, shape."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from acaf_core.data.assembly.assembly import Assembly
from acaf_core.data.cells.vocabulary import PRICE_ROLES, role
from acaf_core.data.extraction.conventions import settle
from acaf_core.data.extraction.extraction import Conventions, Extraction
from acaf_core.data.extraction.survey import Survey, grids_of
from acaf_core.data.files.decoding import NoTable
from acaf_core.data.files.documents import FORMATS as DOCUMENTS
from acaf_core.data.files.inputs import InputFile, open_sources
from acaf_core.data.limits import Limits, OverLimit
from acaf_core.data.options import OPTIONS, ImportOptions
from acaf_core.data.panel.panel import Panel, Reading
from acaf_core.data.repairs import ABOUT_COLUMNS, Repairs, shortened, some
from acaf_core.data.tables.answers import Answers, fingerprint, first_rows, fits
from acaf_core.data.tables.columns import plan_columns
from acaf_core.data.tables.naming import named, tidy
from acaf_core.data.tables.plan import Plan
from acaf_core.data.tables.unnamed import price_like
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent


def read_panel(
    paths: Iterable[Path | str],
    options: ImportOptions | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
    *,
    continuing: Panel | None = None,
    answers: Answers | None = None,
) -> Panel:
    """Read files, folders and archives.

    With `continuing`, they are to be appended to that panel: a single row or series is then enough, and what
    so little cannot show (the spacing, the units) is taken from it. `answers` holds the option `columns` for
    tables with certain headings, as the dashboard stores it.
    """
    options, limits = _completed(options, continuing), limits or Limits()
    earlier = continuing.reading if continuing else None
    known = frozenset(named(name).key for name in continuing.names) if continuing else frozenset()
    progress(0.0, "Opening the files")
    if options.columns:
        fingerprints(paths := list(paths), options, limits)  # or a misspelt heading would pass unnoticed
    with open_sources(paths, limits) as sources:
        survey = Survey(options, answers or {}, known)
        try:
            return _read(sources, survey, limits, earlier, progress)
        except OverLimit:
            raise
        except InputError as refusal:
            refusal.first_rows = _rows_behind(str(refusal), survey)
            if survey.formats & {*DOCUMENTS} and survey.formats - {*DOCUMENTS}:
                # JSON and web pages among other tables may only describe them. They are then named as left out.
                with suppress(InputError):
                    tables_only = Survey(options, answers or {}, known, with_documents=False)
                    return _read(sources, tables_only, limits, earlier, progress)
            raise


def fingerprints(paths: Iterable[Path | str], options: ImportOptions, limits: Limits) -> set[str]:
    """Of the headings of the tables in the files. With the option `columns`, only of those that it fits."""
    found: set[str] = set()
    with open_sources(paths, limits) as sources:
        for source in sources:
            with suppress(NoTable):
                grids = grids_of(source, options)[0]
                found.update(fingerprint(grid) for grid in grids if fits(grid, options.columns or "auto"))
    if options.columns and not found:
        wanted = shortened(options.columns)
        raise InputError(f'No table has the columns "{wanted}". Check the headings, or give their numbers.')
    return found


def _read(
    sources: list[InputFile], survey: Survey, limits: Limits, earlier: Reading | None, progress: Progress
) -> Panel:
    tables: list[Extraction] = []
    total, done = sum(source.size for source in sources) or 1, 0
    for source in sources:
        step = portion(progress, 0.85 * done / total, 0.85 * (done + source.size) / total)
        step(0.0, f"Reading {source.name}")
        tables += [_extract(plan, survey.known, limits, step) for plan in survey.plans(source)]
        done += source.size
    if not tables:
        raise survey.refusals[0]
    tables = survey.without_side_tables(tables)
    for index, conventions in enumerate(settle(tables, earlier)):
        if conventions:
            tables[index] = Extraction(tables[index].plan, conventions, limits).run(portion(progress, 0.85, 0.85))
    progress(0.9, "Working out the losses")
    repairs = Repairs()
    repairs.add("skipped_file", len(survey.skipped), some(survey.skipped))
    pointed = [table.grid.name for table in tables if table.options.columns]
    repairs.add("pointed", len(pointed), some(pointed))
    repairs.add("hidden_sheet", len(survey.unread_sheets), some(survey.unread_sheets))
    for table in tables:
        repairs.extend(table.repairs.listed())
    panel = Assembly(tables, survey.options, repairs, earlier).panel(limits, list(survey.sheets))
    doubts = " ".join(repair.example for repair in repairs.listed() if repair.code in ABOUT_COLUMNS)
    rows = _rows_behind(f"{doubts} {tables[0].grid.name}", survey)
    reading = replace(panel.reading, repairs=repairs.listed(), first_rows=rows)
    progress(1.0, "Read")
    return replace(panel, reading=reading, groups=_groups(panel, tables, survey))


def _rows_behind(message: str, survey: Survey) -> dict[str, Any] | None:
    """Those of the first table that the message names, if it has columns to choose from."""
    places = [(at, -len(name), name) for name in survey.seen if (at := message.find(name)) >= 0]
    seen = survey.seen[min(places)[2]] if places else None
    rows = first_rows(seen) if seen and not (seen.table and seen.table.turned) else None
    return rows if rows and rows["rows"] and rows["width"] > 1 else None


def _groups(panel: Panel, tables: list[Extraction], survey: Survey) -> dict[str, str]:
    """From a list of companies, a row above the table, or a column of it."""
    groups = {name: survey.groups.get(name.casefold(), "") for name in panel.reading.tickers}
    for table in tables:
        plan, names = table.plan, dict(zip((label.key for label in table.labels), table.series_names, strict=True))
        for row in [row for row in plan.table.above if "group" in map(role, row[: plan.values.columns[0]])][:1]:
            columns = (pair for strand in plan.strands for pair in zip(strand.values, strand.tickers, strict=True))
            groups |= {names.get(named(ticker).key, ""): tidy(row[column]) for column, ticker in columns}
        groups |= {table.series_names[code]: group for code, group in table.tally.groups.items()}
    return {name: groups[name] for name in panel.reading.tickers if groups[name]}


def _completed(options: ImportOptions | None, continuing: Panel | None) -> ImportOptions:
    """Added days must be cut into returns as the stored ones were."""
    if not continuing:
        return options or ImportOptions()
    options = options or replace(continuing.options, first_date=None, last_date=None, columns=None)
    rules = [option.name for option in OPTIONS if option.group in ("Intraday", "Daily")]
    return replace(options, **{name: getattr(continuing.options, name) for name in rules})


def _extract(plan: Plan, known: frozenset[str], limits: Limits, progress: Progress) -> Extraction:
    """A price column that proves empty gives way to the next best."""
    options = plan.options
    conventions = Conventions(options.decimal, options.date_order)
    table = Extraction(plan, conventions, limits).run(progress)
    others = {*plan.headings.with_role(*PRICE_ROLES)} - {*plan.values.columns}
    if (
        not table.count
        and plan.values.role in PRICE_ROLES
        and price_like(plan.table, [c for c in others if plan.table.cells(c)])
        and not options.value_column
    ):
        next_best = plan_columns(plan.table, options, known, plan.values.columns)
        table = Extraction(next_best, conventions, limits).run(progress)
    return table
