"""Checks on the finished series, for readings that went through without an error and are still likely to be wrong."""

from collections.abc import Sequence

import numpy as np

from acaf_core.data.cells.dates import stamp_kind
from acaf_core.data.cells.numbers import has_number
from acaf_core.data.options import AmbiguousInput
from acaf_core.data.panel.panel import Points, series_starts
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.plan import Plan
from acaf_core.errors import InputError

_LARGE_FALL = 0.15


def refuse_times_as_series(names: Sequence[str], place: str) -> None:
    if sum(stamp_kind(name) == "clock" for name in names[:20]) > 0.7 * len(names[:20]):
        raise InputError(
            f"{place}: The series are named like times of day ({some(names, 3)}). "
            "Give intraday prices a row each, with the date, the time and the price."
        )


def no_numbers(plan: Plan, place: str) -> InputError:
    message = f"{place}: The value column has no numbers."
    if not (others := [column.column for column in plan.left_out][:30]):
        return InputError(f"{message} Choose another, or export the prices.")
    message += f" It is {plan.values.description}. Choose the price from {some(others, 12)}."
    return AmbiguousInput(message, "value_column", [(name, name) for name in others])


def one_series_question(name: str, plan: Plan, place: str, repairs: Repairs) -> AmbiguousInput:
    message = f"{place}: There is only one daily series ({name}), and a worst loss needs several to choose from. "
    message += cautions(repairs)
    others = _other_numbers(plan)
    if len(others) > 1 and not plan.keys.columns and not plan.headings.with_role("adjusted", "close", "maxima"):
        unknown = [column for column in others if not plan.headings.meanings[column][0]]
        if unknown:
            names = some([plan.names[column] for column in unknown])
            message += f"Add more tickers or, if {names} are series too, choose the layout with a column for each."
            return AmbiguousInput(message, "layout", [("wide", "A column for each series")])
    message += "Add more tickers, use intraday prices, or say that these numbers are ready maxima."
    return AmbiguousInput(message, "content", [("maxima", "These are ready maxima")])


def cautions(repairs: Repairs) -> str:
    """What was left out may be why too little remains."""
    return "".join(f"{repair}. " for repair in repairs.listed() if repair.caution)


def _other_numbers(plan: Plan) -> list[int]:
    taken = {*plan.values.columns, *plan.keys.columns.values(), *plan.strands[0].when.columns}
    return [c for c in range(plan.table.width) if c not in taken and has_number(plan.table.cells(c)[:5])]


def check_erratic(points: Points, names: Sequence[str], plan: Plan, place: str, repairs: Repairs) -> None:
    """A volume taken for a price, or two series taken for one, would set nearly every maximum."""
    erratic = [names[code] for code in _erratic(points, len(names))]
    answered = plan.options.content or plan.options.value_column
    if not erratic or answered or len(erratic) < 0.05 * len(names):  # a broad market has a few penny stocks
        repairs.add("erratic", len(erratic), some(erratic))
        return
    message = f"{place}: The values of {some(erratic)} jump up and down like volumes, or like several series mixed."
    message = f"{message} {cautions(repairs)}".strip()
    if plan.values.are_series:
        message += " Delete those columns or choose the tickers to keep, or say that they are prices."
        raise AmbiguousInput(message, "content", [("prices", "They are prices")])
    columns = [plan.names[column] for column in (*_other_numbers(plan), *plan.values.columns)]
    message += f" They are from {plan.values.description}. Choose the price, and the ticker column if there is one."
    raise AmbiguousInput(message, "value_column", [(name, name) for name in dict.fromkeys(columns[:30])])


def _erratic(points: Points, count: int) -> list[int]:
    falls = np.bincount(points.series[points.loss > _LARGE_FALL], minlength=count)
    starts = series_starts(points.series, count)
    found = []
    for code in np.flatnonzero((falls >= 5) & (falls > 0.05 * np.diff(starts))).tolist():
        loss = points.loss[starts[code] : starts[code + 1]]
        loss = loss[~np.isnan(loss)]
        # However wild a price is, its moves do not keep undoing each other.
        if falls[code] > 0.15 * len(loss) and loss[1:] @ loss[:-1] < -0.2 * (loss @ loss):
            found.append(code)
    return found
