"""How returns are written: as fractions, percent, basis points, logs or ratios."""

import re

import numpy as np

from acaf_core.data.assembly.merging import Merged
from acaf_core.data.cells.vocabulary import BASIS_POINTS, LOGARITHM, PERCENT, plain, spaced
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.options import AmbiguousInput, ImportOptions, choices_of
from acaf_core.data.repairs import shortened
from acaf_core.errors import InputError

_SCALES = {"percent": 100, "log-percent": 100, "basis-points": 10_000}
_OF_RETURNS = re.compile(r"\bret(urn)?s?\b|rendi|rende|收益|\bunits?\b|\b(values?|figures?) (are )?in\b", re.IGNORECASE)


def decide_units(merged: Merged, intraday: bool, options: ImportOptions, otherwise: str | None) -> str:
    if options.return_units:
        return options.return_units
    if _convert_each_series(merged):
        return "fraction"
    first, in_points = merged.tables[0], [_says(table, BASIS_POINTS) for table in merged.tables]
    if all(in_points) and not any(map(_is_log, merged.tables)):
        return "basis-points"
    if any(in_points):  # as percent, they can be weighed against the rest
        merged.found.value[
            np.array(in_points)[np.searchsorted(merged.first_lines, merged.found.line, "right") - 1]
        ] /= 100
    _refuse_mixed_units(merged)
    role, values = first.plan.values.role, merged.found.value
    units = ("log", "log-percent") if _is_log(first) else ("fraction", "percent")
    if all(table.numbers.has_percent or said for table, said in zip(merged.tables, in_points, strict=True)):
        return units[1]
    if role == "crsp_return" and first.plan.headings.with_role("crsp_price", "identifier"):
        return "fraction"
    says_percent = _says(first, PERCENT)
    if otherwise and not (otherwise == "basis-points" and says_percent):
        return otherwise
    # A share's typical daily move is about 1%: as 0.01 it cannot be percent, and as 1 it cannot be a fraction.
    typical = _typical(values)
    low, high = (0.004, 0.02) if intraday else (0.05, 0.15)
    if "%" in first.plan.values.description or role == "change" or says_percent:
        if typical >= low:  # pandas' pct_change, and cells that Excel shows as percent, are fractions
            return units[1]
    elif values.min() >= 0 and abs(np.median(values) - 1) < 0.05:
        return "gross"
    elif typical < low or high < typical < 20:
        return units[int(typical > high)]
    readings = "percent or basis points" if typical > 1 else "a fraction or percent"
    raise AmbiguousInput(
        f"{first.grid.name}: The typical return is {typical:.3g}, which could be {readings}. Choose which.",
        "return_units",
        choices_of("return_units", *(("percent", "basis-points") if typical > 1 else ())),
    )


def _convert_each_series(merged: Merged) -> bool:
    """Into fractions, where the headings of a table of series differ in the units that they give."""
    tails = [re.sub(r"^[^\s(\[]+", "", spaced(name)) for name in merged.names]  # BP and PCT are tickers too
    said = [
        (10_000 if BASIS_POINTS.search(tail) else 100 if PERCENT.search(tail) else 1, bool(LOGARITHM.search(tail)))
        for tail in tails
    ]
    if len({*said}) < 2 or not all(table.plan.values.are_series for table in merged.tables):
        return False
    for code, (scale, is_log) in enumerate(said):
        values = merged.values_of(code)
        if scale == 1 and _typical(values) > 0.05:
            raise InputError(
                f"{merged.tables[0].grid.name}: Some headings give a unit, but not {shortened(merged.names[code])}. "
                "Give it in all of them, or choose how returns are written."
            )
        values /= scale
        values[:] = np.expm1(values.clip(max=100)) if is_log else values
    return True


def _says(table: Extraction, unit: re.Pattern[str]) -> bool:
    """In the heading of every value column, in a row of units, or in a title or a name that speaks of returns."""
    plan = table.plan
    columns = [column for column in plan.values.columns if column not in plan.values.spare]
    rows = [plan.headings.texts, *plan.table.above[-4:]]
    spelt = str.lower if plan.keys.columns else str  # beside a column of tickers, BP in a heading is none
    if any(all(unit.search(spelt(spaced(row[column]))) for column in columns) for row in rows):
        return True
    captions = [*table.captions, plan.values.only[1] if plan.values.only else ""]
    return any(unit.search(text) and _OF_RETURNS.search(text) for text in captions)


def _is_log(table: Extraction) -> bool:
    above = plain(" ".join(map(" ".join, table.plan.table.above))[:2000])
    role = table.plan.values.role
    return role == "log_return" or ("logret" in above and not role) or _says(table, LOGARITHM)


def _typical(values: np.ndarray) -> float:
    return float(np.median(np.abs(values[values != 0]))) if values.any() else 0.0


def _refuse_mixed_units(merged: Merged) -> None:
    """One file in percent among others in fractions would set every maximum."""
    tables, found = merged.tables, merged.found
    if len(tables) == 1:
        return
    kinds = {_is_log(table): table for table in tables}
    if len(kinds) > 1:
        raise InputError(
            f"{kinds[True].grid.name} holds log returns, but {kinds[False].grid.name} does not say so. "
            "Write them all one way, or choose how returns are written."
        )
    order = np.argsort(found.line, kind="stable")
    parts = np.split(found.value[order], np.searchsorted(found.line[order], merged.first_lines[1:]))
    sizes = sorted((_typical(part), index) for index, part in enumerate(parts) if np.count_nonzero(part) >= 20)
    if sizes and sizes[-1][0] > max(0.15, 30 * sizes[0][0]) and sizes[0][0] < 0.05:
        (small, one), (large, other) = sizes[0], sizes[-1]
        raise InputError(
            f"The typical return is {small:.3g} in {tables[one].grid.name}, but {large:.3g} in "
            f"{tables[other].grid.name}: perhaps fractions and percent. Write them all one way or, if they are, "
            "choose how returns are written."
        )


def losses_from_returns(returns: np.ndarray, units: str) -> np.ndarray:
    """NaN for a fall of 100% or more, which is also where CRSP keeps its codes."""
    change = returns - 1 if units == "gross" else returns / _SCALES.get(units, 1)
    return -change if units.startswith("log") else -np.log1p(np.where(change > -1, change, np.nan))
