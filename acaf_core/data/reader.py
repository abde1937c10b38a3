"""The pipeline: decode, find the table, name the columns, parse, shape."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from acaf_core.data.assembly.assembly import Assembly
from acaf_core.data.extraction.conventions import settle
from acaf_core.data.extraction.extraction import Conventions, Extraction
from acaf_core.data.extraction.survey import Survey
from acaf_core.data.files.inputs import open_sources
from acaf_core.data.limits import Limits
from acaf_core.data.options import OPTIONS, ImportOptions
from acaf_core.data.panel.panel import Panel
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.columns import plan_columns
from acaf_core.data.tables.plan import Plan
from acaf_core.progress import Progress, portion, silent


def read_panel(
    paths: Iterable[Path | str],
    options: ImportOptions | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
    *,
    continuing: Panel | None = None,
) -> Panel:
    """Read files, folders and archives.

    With `continuing`, they are to be appended to that panel: a single row or series is then enough, and what
    so little cannot show (the spacing, the units) is taken from it.
    """
    options, limits = _completed(options, continuing), limits or Limits()
    earlier = continuing.reading if continuing else None
    survey = Survey(options)
    progress(0.0, "Opening the files")
    with open_sources(paths, limits) as sources:
        tables: list[Extraction] = []
        total, done = sum(source.size for source in sources) or 1, 0
        for source in sources:
            step = portion(progress, 0.85 * done / total, 0.85 * (done + source.size) / total)
            step(0.0, f"Reading {source.name}")
            tables += [_extract(plan, options, limits, step) for plan in survey.plans(source)]
            done += source.size
        if not tables:
            raise survey.refusals[0]
        tables = survey.without_side_tables(tables)
        for index, conventions in enumerate(settle(tables, options, earlier)):
            if conventions:
                again = Extraction(tables[index].plan, options, conventions, limits)
                tables[index] = again.run(portion(progress, 0.85, 0.85))
    progress(0.9, "Working out the losses")
    repairs = Repairs()
    repairs.add("skipped_file", len(survey.skipped), some(survey.skipped))
    for table in tables:
        repairs.extend(table.repairs.listed())
    panel = Assembly(tables, options, repairs, earlier).panel(limits, list(survey.sheets))
    progress(1.0, "Read")
    return panel


def _completed(options: ImportOptions | None, continuing: Panel | None) -> ImportOptions:
    """Added days must be cut into returns as the stored ones were."""
    if not continuing:
        return options or ImportOptions()
    options = options or replace(continuing.options, first_date=None, last_date=None)
    rules = [option.name for option in OPTIONS if option.group in ("Intraday", "Daily")]
    return replace(options, **{name: getattr(continuing.options, name) for name in rules})


def _extract(plan: Plan, options: ImportOptions, limits: Limits, progress: Progress) -> Extraction:
    conventions = Conventions(options.decimal, options.date_order)
    table = Extraction(plan, options, conventions, limits).run(progress)
    if (
        not table.count
        and plan.values.role == "adjusted"
        and plan.headings.with_role("close")
        and not options.value_column
    ):
        plan = plan_columns(plan.table, options, without=plan.values.columns)
        table = Extraction(plan, options, conventions, limits).run(progress)
    return table
