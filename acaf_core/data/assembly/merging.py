"""Joining the tables' observations into series, and dealing with rows that repeat or contradict each other."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from acaf_core.data.assembly.chains import chained
from acaf_core.data.cells.stamps import SECOND
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.extraction.observations import Observations, changes, joined
from acaf_core.data.options import AmbiguousInput, ImportOptions, choices_of
from acaf_core.data.panel.panel import series_starts, stamp_label
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.naming import Label
from acaf_core.data.tables.plan import Plan


@dataclass
class Merged:
    """Ordered by series and then time."""

    found: Observations
    names: list[str]
    tables: Sequence[Extraction]
    first_lines: np.ndarray  # where each table's lines begin in `found.line`

    def counts(self) -> np.ndarray:
        return np.diff(series_starts(self.found.series, len(self.names)))

    def values_of(self, code: int) -> np.ndarray:
        first, last = np.searchsorted(self.found.series, np.array([code, code + 1], np.int32))
        return self.found.value[first:last]

    def table_of(self, row: int) -> int:
        return int(np.searchsorted(self.first_lines, self.found.line[row], "right")) - 1

    def place(self, row: int) -> str:
        table = self.table_of(row)
        return self.tables[table].place(int(self.found.line[row] - self.first_lines[table]))


def merge(tables: Sequence[Extraction], repairs: Repairs) -> Merged:
    variants: dict[tuple[str, str], int] = {}
    labels: dict[int, Label] = {}
    parts, own_codes, first_lines, line = [], [], [], 0
    for table in tables:
        codes = np.array([variants.setdefault((x.key, x.variant), len(variants)) for x in table.labels], np.int32)
        labels.update(zip(codes.tolist(), table.labels, strict=True))  # a renamed company goes by its latest ticker
        own_codes.append(codes)
        first_lines.append(line)
        for part in table.parts:
            if len(tables) > 1 or len(variants) < len(codes):
                part.series, part.line = codes[part.series], part.line + first_lines[-1]
            line = max(line, int(part.line.max(initial=0)) + 1)
        parts += table.parts
        table.parts = []
    found = joined(parts, len(variants))
    codes, names = _series_of_variants(found, labels | chained(found, labels, repairs), repairs)
    for table, own in zip(tables, own_codes, strict=True):
        table.series_names = [names[code] for code in codes[own].tolist()]
    if (codes != np.arange(len(codes))).any():
        found.series = codes[found.series]
    found.sort()
    return Merged(found, names, tables, np.array(first_lines))


def _series_of_variants(
    found: Observations, labels: dict[int, Label], repairs: Repairs
) -> tuple[np.ndarray, list[str]]:
    by_key = defaultdict(list)
    for code, label in labels.items():
        by_key[label.key].append(code)
    rows: list[np.ndarray] = []
    if len(by_key) < len(labels):
        ends = np.cumsum(np.bincount(found.series, minlength=len(labels)))
        rows = np.split(np.arange(len(found)), ends[:-1])
    codes = np.zeros(len(labels), np.int32)
    names: dict[str, None] = {}
    for members in by_key.values():
        groups = [members]
        if len(members) > 1:
            members.sort(key=lambda code: -len(rows[code]))
            clashing = _clashing(found, [rows[code] for code in members])
            if clashing and any(labels[code].inferred for code in members):
                clashing = set(range(len(members)))
            rest = [code for index, code in enumerate(members) if index not in clashing]
            groups = ([rest] if rest else []) + [[members[index]] for index in sorted(clashing)]
            _note_venues([labels[code] for code in members], len(groups) > 1, repairs)
        for index, group in enumerate(groups):
            label = labels[group[0]]
            apart = len(groups) > 1 and (index > 0 or label.inferred)
            wishes = [label.full_name if apart else label.name, label.variant if label.inferred else ""]
            wishes += [f"{wishes[0]} ({label.key.lstrip('#')})", f"{wishes[0]} ({len(names) + 1})"]
            codes[group] = len(names)
            names[next((name for name in wishes if name not in names and (name or not label.name)), wishes[-1])] = None
    return codes, list(names)


def _note_venues(members: list[Label], are_apart: bool, repairs: Repairs) -> None:
    """One company counted twice weighs on no maximum, but a thin board's stale prices and a change of board do."""
    first = members[0]
    places = list(dict.fromkeys(label.variant if first.inferred else label.full_name for label in members))
    if first.inferred and are_apart and first.key and len({place.rpartition("/")[0] for place in places}) > 1:
        repairs.add("venues", 1, f"{some(places, 3)}: kept apart")
    elif not first.inferred and len({label.full_name.removeprefix(label.name) for label in members} - {""}) > 1:
        repairs.add("venues", 1, f"{some(places, 3)}: {'kept apart' if are_apart else 'joined as one series'}")


def _clashing(found: Observations, members: list[np.ndarray]) -> set[int]:
    """Those that differ from an earlier member on most of the dates that they share."""
    member = np.repeat(np.arange(len(members)), [len(rows) for rows in members])
    rows = np.concatenate(members)
    order = np.argsort(found.clock[rows], kind="stable")
    member, clock, value = member[order], found.clock[rows[order]], found.value[rows[order]]
    shared = ~changes(clock) & changes(member)
    later, differs = member[1:][shared], changes(value)[shared]
    count, sizes = np.bincount(later, minlength=len(members)), np.array([len(rows) for rows in members])
    # One revised price where two files meet is a conflict to report, not a sign of another series.
    enough = (count > 2) | (count > sizes / 2)
    return set(np.flatnonzero(enough & (np.bincount(later, differs, len(members)) > count / 2)).tolist())


def without_duplicates(merged: Merged, with_time: bool, options: ImportOptions, repairs: Repairs) -> Observations:
    found = merged.found
    same = ~changes(found.series, found.instant())
    if not same.any():
        return found
    rows = np.flatnonzero(same)
    differ = ~np.isclose(found.value[rows], found.value[rows + 1], rtol=1e-9, atol=0)
    conflicts = rows[differ]
    if with_time and len(conflicts) and _are_ticks(merged, len(conflicts)):
        return found[np.r_[~same, True]]
    if not differ.all():
        repairs.add("repeat", int((~differ).sum()), merged.place(rows[~differ][0] + 1))
    if len(conflicts):
        row = int(conflicts[0])
        stamp = stamp_label(found.clock[row] // SECOND, with_time)
        case = (
            f"{merged.names[found.series[row]]} on {stamp} is {found.value[row]:.10g} ({merged.place(row)}) "
            f"and also {found.value[row + 1]:.10g} ({merged.place(row + 1)})"
        ).strip()
        if not options.duplicates:
            raise _conflict(merged, row, len(conflicts), case)
        repairs.add("conflict", len(conflicts), case)
    # First and last are meant in the files' own order, also where those ran backwards.
    order = np.lexsort((found.line, np.cumsum(np.r_[True, ~same])))
    return found[order[np.r_[True, ~same] if options.duplicates == "first" else np.r_[~same, True]]]


def _are_ticks(merged: Merged, conflicts: int) -> bool:
    """Trades may share a time stamp; bars may not."""
    plans = [table.plan for table in merged.tables]
    if any(plan.headings.with_role("bar") for plan in plans):
        return False
    has_seconds = bool((merged.found.clock % (60 * SECOND)).any())
    like_trades = has_seconds or (conflicts > 20 and all(map(_may_hold_trades, plans)))
    is_sure = has_seconds or not any(plans[0].headings.texts)
    return like_trades and _stay_close(merged.found, 0.02 if is_sure else 0.005)


def _may_hold_trades(plan: Plan) -> bool:
    return plan.values.role == "price" or not (
        any(plan.headings.texts) or plan.values.are_series or plan.table.width > 4
    )


def _stay_close(found: Observations, within: float) -> bool:
    """Prices with one stamp that often lie far apart are those of different series."""
    rows = np.flatnonzero(~changes(found.series, found.instant()))
    return bool(np.mean(np.isclose(found.value[rows], found.value[rows + 1], rtol=within, atol=0)) > 0.85)


def _conflict(merged: Merged, row: int, count: int, case: str) -> AmbiguousInput:
    one, other = (merged.tables[merged.table_of(index)].grid for index in (row, row + 1))
    many = count > 0.2 * len(merged.found)
    if many and one.file == other.file and one.sheet != other.sheet:
        sheets = dict.fromkeys(table.grid.sheet or "" for table in merged.tables if table.grid.file == one.file)
        message = f"{one.file}: The sheets give different numbers for the same series: {case}. Choose one sheet."
        return AmbiguousInput(message, "sheet", [(sheet, sheet) for sheet in sheets])
    plan = merged.tables[merged.table_of(row)].plan
    if many and one is other and not plan.keys.columns and plan.table.width > 2:
        message = f"{one.name}: Dates repeat with different values: {case}. Choose the column that names the series."
        names = [name for column, name in enumerate(plan.names[:30]) if column != plan.table.date]
        return AmbiguousInput(message, "ticker_column", [(name, name) for name in names])
    more = f", and {count - 1:,} more duplicate rows disagree" if count > 1 else ""
    message = f"Duplicate rows disagree: {case}{more}. Correct them, or choose to keep the first or the last."
    return AmbiguousInput(message, "duplicates", choices_of("duplicates"))
