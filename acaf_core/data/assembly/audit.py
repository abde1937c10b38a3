"""The finished panel against its input and against itself. Each finding is a caution or a note, never a refusal."""

import re
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from acaf_core.data.assembly.content import persistence
from acaf_core.data.cells.vocabulary import NOT_A_PRICE, OTHER_PERIOD, PRICE_ROLES, is_plain_return, spaced
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.extraction.tally import swapped
from acaf_core.data.panel.panel import DAY, Panel, series_starts, stamp_label
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.plan import Plan

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_CALMEST, _WILDEST = (
    2e-5,
    0.2,
)  # typical daily moves: a pegged currency's is above the one, a penny stock's below the other
_SAMPLE = 20_000


def audit(panel: Panel, tables: Sequence[Extraction], is_whole: bool, repairs: Repairs) -> None:
    """`is_whole` is false for added days, of which one price is enough."""
    _list_columns(tables, repairs)
    if not panel.is_dated:
        return
    days = panel.points.calendar[0]
    if len(future := days[days > time.time() // DAY + 1]):
        repairs.add("future", len(future), f"up to {_written(future[-1])}")
    if panel.reading.content == "maxima":
        return
    starts = series_starts(panel.points.series, len(panel.names))
    _account_for_ends(panel, starts, tables, is_whole, repairs)
    _check_headings(panel, starts, tables, repairs)
    _check_successions(panel, starts, repairs)
    if panel.reading.spacing == "daily":
        _check_weekdays(panel, any(table.has_times for table in tables), repairs)
        _check_volatility(panel, starts, repairs)


def _written(day: int) -> str:
    return stamp_label(day * DAY, False)


def _list_columns(tables: Sequence[Extraction], repairs: Repairs) -> None:
    columns = dict.fromkeys(column for table in tables for column in table.plan.left_out)
    for code, may_be_series in (("lost_column", True), ("other_column", False)):
        by_reason = defaultdict(list)
        for column in columns:
            if column.may_be_series == may_be_series:
                by_reason[column.reason].append(column.column)
        listed = "; ".join(f"{some(names, 12)}: {reason}" for reason, names in by_reason.items())
        repairs.add(code, sum(map(len, by_reason.values())), listed)
    for table in tables:
        if table.plan.other_date:
            repairs.add("other_date", 1, f"{table.grid.name}: {table.plan.other_date}")
        has_another = len(table.plan.headings.with_role(*PRICE_ROLES[1:])) > 1
        is_blank = table.tally.blank > max(10, table.rows / (10 if has_another else 2))
        if len(table.plan.values.columns) == 1 and is_blank and table.count:
            others = some([column.column for column in table.plan.left_out])
            repairs.add(
                "mostly_blank", bool(others), f"{table.grid.name}: {table.plan.values.description}, beside {others}"
            )


def _account_for_ends(
    panel: Panel, starts: np.ndarray, tables: Sequence[Extraction], is_whole: bool, repairs: Repairs
) -> None:
    points, counts = panel.points, np.diff(starts)
    last = {
        name: int(points.stamp[end - 1] // DAY)
        for name, end, n in zip(panel.names, starts[1:], counts, strict=True)
        if n
    }
    newest, cut_short = max(last.values()), {}
    for table in tables if not panel.options.last_date else []:
        is_wide = len(table.plan.values.columns) > 1 and not table.plan.headings.has_fields
        for code, day in table.tally.last_blank.items():
            name = "every series" if is_wide else table.series_names[code]
            if day > (end := newest if is_wide else last.get(name, day)):
                cut_short[name] = f"{name} after {_written(end)}, though rows go on to {_written(day)}"
    repairs.add("newest_days", len(cut_short), "; ".join([*cut_short.values()][:3]))
    ended = [f"{name} on {_written(day)}" for name, day in last.items() if day < newest and name not in cut_short]
    repairs.add("ended", len(ended), some(ended))
    if is_whole:
        returns = np.add.reduceat(~np.isnan(points.loss), starts[:-1][counts > 0], dtype=np.int32)
        idle = [name for name, count in zip(last, returns, strict=True) if not count]
        repairs.add("no_return_series", len(idle), some(idle))
        ends = starts[1:][counts > 0] - 1
        if not panel.is_intraday and np.isnan(points.loss[ends[points.stamp[ends] // DAY == newest]]).all():
            repairs.add("newest_days", 1, f"no return on {_written(newest)}")


def _check_successions(panel: Panel, starts: np.ndarray, repairs: Repairs) -> None:
    """AAPL.US that begins just after AAPL ends is the same share, and the move between them is lost."""
    position, filled = panel.points.calendar[1], np.flatnonzero(np.diff(starts)).tolist()
    stems = {code: re.split(r"[\s.:_]", panel.names[code].casefold())[0] for code in filled}
    ends = {(stems[code], int(position[starts[code + 1] - 1])): panel.names[code] for code in filled}
    pairs = [
        f"{earlier} to {panel.names[code]}"
        for code in filled
        for pause in range(1, 4)
        if (earlier := ends.get((stems[code], int(position[starts[code]]) - pause)))
    ]
    repairs.add("renamed", len(pairs), some(pairs))


def _check_headings(panel: Panel, starts: np.ndarray, tables: Sequence[Extraction], repairs: Repairs) -> None:
    """Where the user has not said what the numbers are."""
    unsaid = [table for table in tables if not (table.options.value_column or table.options.content)]
    if panel.reading.content == "prices":
        wide = {name for table in unsaid if table.plan.values.are_series for name in table.series_names}
        grades = {name for table in unsaid if table.plan.values.are_series for name in _grades(table.plan)}
        odd = [name for name in panel.names if name in grades or (name in wide and NOT_A_PRICE.search(name))]
        lone = [table.plan.values for table in unsaid if not (table.plan.values.role or table.plan.values.are_series)]
        odd += [values.description for values in lone[:1] if NOT_A_PRICE.search(values.description.strip('"'))]
        repairs.add("not_a_price", len(odd), some(odd))
        return
    if len(unsaid) == len(tables):
        runs = zip(panel.names, np.split(panel.points.loss, starts[1:-1]), strict=True)
        rates = [name for name, loss in runs if len(loss) >= 20 and (loss < 0).all()]
        repairs.add("not_a_price", len(rates), f"{some(rates)}: a gain every day")
    for plan in [table.plan for table in unsaid if not table.options.return_units][:1]:
        heading = "" if plan.values.are_series else plan.headings.texts[plan.values.columns[0]]
        is_daily = panel.reading.spacing == "daily" and len(plan.values.columns) == 1
        is_alone = plan.keys.columns or not any(plan.headings.tickers)  # else the heading holds the ticker too
        is_unclear = not is_plain_return(heading) if is_alone else OTHER_PERIOD.search(spaced(heading))
        if heading and (not plan.values.role or (is_daily and is_unclear)):
            repairs.add("assumed_returns", 1, f"{plan.table.grid.name}: {plan.values.description}")


def _grades(plan: Plan) -> list[str]:
    """The headings over a few small whole numbers, as of a rating or a regime."""
    cells = {plan.headings.texts[column]: {*plan.table.cells(column)} for column in plan.values.columns[-20:]}
    return [name for name, own in cells.items() if len(own) > 1 and all(len(cell) == 1 for cell in own)]


def _check_weekdays(panel: Panel, has_times: bool, repairs: Repairs) -> None:
    """A market that trades at the weekend trades every day. One that rests has two days off, and they are the same."""
    days, position = panel.points.calendar
    weekday = (days + 3) % 7
    weekend = days[weekday >= 5]
    sundays = days[(weekday == 6) & (days + 5 <= days[-1])]
    if has_times and len(sundays) and not (weekday == 5).any() and not np.isin(sundays + 5, days).any():
        # Midnight in London is written on the day before only in summer.
        repairs.add("weekdays", len(panel.names), f"{_written(sundays[0])} is a Sunday, and its week has no Friday")
        return
    if len(weekend) < 2:
        return
    other = swapped(weekend)
    if len(weekend) > 2 and np.mean((other != weekend) & ((other + 3) % 7 < 5)) > 0.9:
        repairs.add("swapped", len(weekend), f"{_written(weekend[0])} is a {_WEEKDAYS[weekday[weekday >= 5][0]]}")
        return
    cells = panel.points.series.astype(np.int64) * 7 + weekday[position]
    counts = np.bincount(cells, minlength=7 * len(panel.names)).reshape(-1, 7)
    usual, rarest, busier = np.median(counts, axis=1), counts[:, :5].min(axis=1), counts[:, 5:].max(axis=1)
    if len(odd := np.flatnonzero((usual >= 2) & (busier >= 0.7 * usual) & (rarest <= 0.2 * usual))):
        own = counts[odd[0]]
        case = f"{_WEEKDAYS[5 + own[5:].argmax()]}s and hardly a {_WEEKDAYS[own[:5].argmin()]}"
        repairs.add("weekdays", len(odd), f"{some([panel.names[code] for code in odd.tolist()])}: {case}")


def _check_volatility(panel: Panel, starts: np.ndarray, repairs: Repairs) -> None:
    loss = panel.points.loss
    typical = _typical(loss[:: 1 + len(loss) // _SAMPLE])
    if typical and not _CALMEST < typical < _WILDEST:
        repairs.add("implausible", len(panel.names), f"the typical daily move is {typical:.3%}")
    elif typical and panel.reading.content == "returns":  # each may be in units of its own
        own = [_typical(loss[start:end][:500]) for start, end in pairwise(starts)]
        middle = np.quantile([move for move in own if move] or [np.inf], 0.4, method="lower")
        wild = [
            f"{name} ({move:.1%} a day)"
            for name, move in zip(panel.names, own, strict=True)
            if move > max(0.1, 20 * middle)
        ]
        repairs.add("implausible", len(wild), some(wild))
        runs = [loss[start:end][:500] for start, end in pairwise(starts[:21]) if end - start >= 20]
        if runs and np.median([persistence(run) for run in runs]) > 0.6:
            repairs.add("cumulative", len(panel.names), some(panel.names))


def _typical(loss: np.ndarray) -> float:
    moves = np.abs(loss[np.abs(loss) > 0])
    return float(np.median(moves)) if len(moves) >= 20 else 0.0
