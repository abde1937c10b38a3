"""Adding newer days to a stored panel.

Losses are joined, never prices: vendors rewrite adjusted history after each dividend, so a new price
beside an old one would show a fall that never happened.
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from acaf_core.data.panel.maxima import worst_rows
from acaf_core.data.panel.panel import DAY, Panel, Points, stamp_label
from acaf_core.data.repairs import some
from acaf_core.errors import InputError

_LISTED = 50
# Two exports of one return differ by the rounding of their prices.
_AGREEMENT = 1e-4


@dataclass(frozen=True)
class Disagreement:
    ticker: str
    stamp: str
    stored: float  # losses
    newer: float


@dataclass(frozen=True)
class AppendReport:
    days_added: int
    changed_days: tuple[str, ...]  # stored days whose maximum is now different, or that had none
    compared: int  # losses that both have
    disagreeing: int
    disagreements: tuple[Disagreement, ...]  # the largest
    replaced: bool
    unused: int  # earlier values that the stored data lacks, and that only replacing would bring in
    bridged: int  # first returns taken from the last stored price
    new_tickers: tuple[str, ...]
    absent_tickers: tuple[str, ...]  # priced on the last stored day, and not in the newer data
    notes: tuple[str, ...]  # all of it, in plain words

    def to_json(self) -> dict[str, Any]:
        record = vars(self) | {"disagreements": [vars(case) for case in self.disagreements]}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in record.items()}


def append_panel(
    stored: Panel, newer: Panel, *, replace_overlap: bool = False, bridge: bool = True
) -> tuple[Panel, AppendReport]:
    """Read `newer` with `read_panel(..., continuing=stored)`.

    Stored losses stay as they are unless `replace_overlap`; only holes and a partial last intraday day are filled.
    With `bridge`, data that starts just after the stored end takes its first return from the last stored price.
    """
    _check_kinds(stored, newer)
    _check_not_in_future(stored, newer)
    notes = [f"{repair}." for repair in newer.reading.repairs if repair.caution]
    names, new = _on_common_names(stored, newer, notes)
    old, is_maxima = stored.points, stored.reading.content == "maxima"
    if not stored.is_dated:
        new = replace(new, stamp=new.stamp - new.stamp.min() + old.stamp.max() + DAY)
        notes.append("The maxima have no dates, so all of the newer ones were put after the stored ones.")
    end = int(old.stamp.max())
    last_of = np.full(len(names), -1)
    last_of[old.series] = np.arange(len(old))
    twin = _twins(old, new, by_series=not is_maxima)
    added = new.stamp > end
    if stored.is_intraday:  # each series may have stopped at its own point of the last day, within an interval
        own_end = np.where(last_of >= 0, old.stamp[last_of], end)[new.series]
        added |= (new.stamp // DAY == end // DAY) & (
            (new.stamp > own_end) | ((new.stamp == own_end) & ~np.isnan(new.loss))
        )
    both = np.flatnonzero((twin >= 0) & ~added & ~np.isnan(new.loss) & ~np.isnan(old.loss[twin]))
    difference = np.abs(new.loss[both] - old.loss[twin[both]])
    tolerance = 1e-9 * np.abs(new.loss[both]) if is_maxima else _AGREEMENT
    differing = both[np.argsort(-difference, kind="stable")][: int((difference > tolerance).sum())]
    cases = tuple(
        Disagreement(
            names[new.series[row]], stored.label(new.stamp[row]), float(old.loss[twin[row]]), float(new.loss[row])
        )
        for row in differing[:_LISTED]
    )
    bridged = 0
    if stored.reading.content == "prices":
        bridged = _join_ends(stored, new, added, last_of, bridge, notes)
    taken = added | ((replace_overlap | _in_holes(stored, new)) & ((twin < 0) | ~np.isnan(new.loss)))
    kept = np.ones(len(old), bool)
    kept[twin[taken & (twin >= 0)]] = False
    panel = _joined(stored, newer, names, old[kept], new[taken])

    days_added, changed = _changes(stored, panel)
    active = np.unique(old.series[old.stamp // DAY == end // DAY])
    absent = () if is_maxima else tuple(names[code] for code in np.setdiff1d(active, new.series))
    fresh = () if is_maxima else panel.names[len(stored.names) :]
    unused = int((~taken & (twin < 0) & (new.stamp >= old.stamp.min()) & (last_of[new.series] >= 0)).sum())
    report = AppendReport(
        days_added, changed, len(both), len(differing), cases, replace_overlap, unused, bridged, fresh, absent, ()
    )
    return panel, replace(report, notes=_worded(report, panel.reading.last, notes, ".2%" if stored.is_loss else ".4g"))


def _check_kinds(stored: Panel, newer: Panel) -> None:
    def kind(panel: Panel) -> str:
        reading = panel.reading
        if reading.content == "maxima":
            return "ready maxima" if panel.is_dated else "ready maxima without dates"
        return f"{f'{reading.interval}-minute' if reading.interval else 'daily'} {reading.content}"

    spacings = stored.reading.spacing, newer.reading.spacing
    if kind(stored) != kind(newer):
        kinds = kind(stored), kind(newer)
    elif spacings[0] != spacings[1] and len(np.unique(newer.points.stamp)) > 4 and "irregular" not in spacings:
        kinds = spacings
    else:
        return
    raise InputError(
        f"The stored data is {kinds[0]}, but the newer data is {kinds[1]}. Add data of the same kind, "
        "or start a new analysis."
    )


def _check_not_in_future(stored: Panel, newer: Panel) -> None:
    """One mistyped year would make every real day after it count as old."""
    soon = time.time() + 2 * DAY  # any time zone's today
    last = int(newer.points.stamp.max())
    if stored.is_dated and stored.reading.spacing in ("daily", "intraday") and stored.points.stamp.max() <= soon < last:
        raise InputError(f"The newer data has the date {stored.label(last)}, which is in the future. Correct it first.")


def _in_holes(stored: Panel, new: Points) -> np.ndarray:
    """The newer points on days within the stored span that no stored loss covers."""
    old = stored.points
    (days, position), wanted = old.calendar, new.stamp // DAY
    if stored.reading.content == "prices" and not stored.is_intraday:
        covering = days[np.searchsorted(days, wanted).clip(max=len(days) - 1)]  # a return reaches back over a gap
    else:
        covering = wanted
    has_loss = np.isin(covering, days[np.bincount(position[~np.isnan(old.loss)], minlength=len(days)) > 0])
    return ~has_loss & (wanted > days[0]) & (wanted <= days[-1])


def _on_common_names(stored: Panel, newer: Panel, notes: list[str]) -> tuple[list[str], Points]:
    """The names of both, and a copy of the newer points that refers to them."""
    names = list(stored.names)
    known = {name.casefold(): code for code, name in enumerate(names)}
    exact = {name: code for code, name in enumerate(names)}
    codes = [exact.get(name, known.get(name.casefold(), -1)) for name in newer.names]
    if max(codes) < 0 and stored.reading.content != "maxima":
        unnamed = "file name" in stored.reading.ticker_origin + newer.reading.ticker_origin
        nearest = np.abs(newer.points.stamp - stored.points.stamp[-1]).argmin()
        step = abs(np.log(newer.points.price[nearest] / stored.points.price[-1]))
        if not (len(names) == len(codes) == 1 and unnamed and not step > np.log(2)):
            raise InputError(
                f"The newer data ({some(newer.names)}) has no ticker in common with the stored data "
                f"({some(stored.names)}). Give the same tickers under the same names, or start a new analysis."
            )
        codes = [0]
        notes.append(f'The one series in the newer data, "{newer.names[0]}", was taken to continue "{names[0]}".')
    seen: set[int] = set()
    for index, name in enumerate(newer.names):
        if codes[index] < 0 or codes[index] in seen:
            codes[index] = len(names)
            names.append(name)
        seen.add(codes[index])
    points = replace(newer.points, series=np.array(codes, np.int32)[newer.points.series])
    return names, points[np.argsort(points.series, kind="stable")]


def _twins(old: Points, new: Points, by_series: bool) -> np.ndarray:
    """For each newer point, the stored one of the same series and time, or -1."""
    old_key, new_key = ((points.series.astype(np.int64) << 38) * by_series + points.stamp for points in (old, new))
    order = np.argsort(old_key, kind="stable")
    found = order[np.searchsorted(old_key[order], new_key).clip(max=len(old) - 1)]
    return np.where(old_key[found] == new_key, found, -1)


def _join_ends(
    stored: Panel, new: Points, added: np.ndarray, last_of: np.ndarray, bridge: bool, notes: list[str]
) -> int:
    """Settle the first added return of each series, in `new`. Returns how many came from a stored price."""
    old = stored.points
    if not added.any():
        return 0
    end, start = int(old.stamp.max()), int(new.stamp[added].min())
    opens = np.r_[True, np.diff(new.series) != 0]
    if not stored.is_intraday and new.stamp.min() < end and not (new.stamp == end).any():
        spanning = new.stamp == start
        new.loss[spanning] = new.previous[spanning] = np.nan
        notes.append(
            f"The newer data lacks {stored.label(end)}, the last stored day, so {stored.label(start)} has no return."
        )
    rows = np.flatnonzero(opens & added & (last_of[new.series] >= 0))
    last = last_of[new.series[rows]]
    if stored.is_intraday:
        same_day = new.stamp[rows] // DAY == old.stamp[last] // DAY
        adjacent = new.stamp[rows] - old.stamp[last] == 60 * (stored.reading.interval or 0)
        next_day = stored.options.overnight and _days_missing(old, start) == 0
        fits = np.where(same_day, adjacent | stored.options.bridge_gaps, next_day)
    else:
        fits = (new.stamp[rows] == start) & (old.stamp[last] == end)
    rows, last = rows[fits], last[fits]
    missing = 0 if new.stamp.min() <= end else _days_missing(old, start)
    if missing > _longest_closure(old):
        notes.append(
            f"There is a hole between {stamp_label(end, False)} and {stamp_label(start, False)}, and no return was "
            "taken across it. To fill it, add data that covers it."
        )
    elif len(rows) and not bridge:
        notes.append(f"The newer data does not overlap the stored prices, so {stored.label(start)} has no return.")
    elif len(rows):
        new.previous[rows] = old.price[last]
        new.loss[rows] = np.log(old.price[last]) - np.log(new.price[rows])
        notes.append(
            f"The first new return of {len(rows):,} series was taken from the last stored price (largest loss "
            f"{new.loss[rows].max():.2%}). That is wrong if a dividend or split has re-adjusted the prices since: "
            "to be safe, include the last stored day in the newer data."
        )
        if missing:
            notes.append(f"It spans {missing} day{'s' * (missing > 1)} with no prices, taken to be a holiday.")
        return len(rows)
    return 0


def _skipped(days: np.ndarray, calendar: np.ndarray) -> np.ndarray:
    """Between each of `days` and the next, the days of the week on which `calendar` usually trades."""
    counts = np.bincount((calendar + 3) % 7, minlength=7)
    week = counts > 0.2 * counts.max()
    if len(calendar) < 10:
        week[:5] = True
    dates = days.astype("datetime64[D]")
    return np.busday_count(dates[:-1] + 1, dates[1:], weekmask=week).clip(0)


def _recent_days(points: Points) -> np.ndarray:
    return points.calendar[0][-500:]


def _days_missing(old: Points, start: int) -> int:
    days = _recent_days(old)
    return int(_skipped(np.array([days[-1], start // DAY]), days)[0])


def _longest_closure(old: Points) -> int:
    """In trading days. A market that trades at weekends too has no holidays."""
    days = _recent_days(old)
    never_closes = len(days) > 7 and days[-1] - days[0] == len(days) - 1
    return 0 if never_closes else int(_skipped(days, days).max(initial=1))


def _joined(stored: Panel, newer: Panel, names: list[str], old: Points, new: Points) -> Panel:
    points = Points(**{name: np.concatenate([column, getattr(new, name)]) for name, column in old.columns().items()})
    used = np.bincount(points.series, minlength=len(names)) > 0
    used[: len(stored.names)] = True
    points = replace(points, series=(np.cumsum(used, dtype=np.int32) - 1)[points.series])
    points = points[np.argsort((points.series.astype(np.int64) << 38) + points.stamp, kind="stable")]
    kept = tuple(name for name, is_used in zip(names, used, strict=True) if is_used)
    reading = replace(
        stored.reading,
        files=stored.reading.files + newer.reading.files,
        rows=stored.reading.rows + newer.reading.rows,
        tickers=kept if stored.reading.tickers else (),
        first=stored.label(points.stamp.min())[:10],
        last=stored.label(points.stamp.max())[:10],
    )
    return Panel(kept, points, reading, stored.options, {**stored.groups, **newer.groups})


def _changes(stored: Panel, panel: Panel) -> tuple[int, tuple[str, ...]]:
    """The number of days after the stored end that have a maximum, and the earlier days whose maximum differs."""
    before, after = (
        dict(zip((worst.stamp // DAY).tolist(), worst.loss.tolist(), strict=True))
        for worst in (p.points[worst_rows(p, p.points.loss)[0]] for p in (stored, panel))
    )
    end = int(stored.points.stamp.max()) // DAY
    changed = [day for day in sorted(before | after) if day <= end and before.get(day) != after.get(day)]
    return sum(day > end for day in after), tuple(stored.label(day * DAY)[:10] for day in changed)


def _worded(report: AppendReport, last: str, notes: list[str], show: str) -> tuple[str, ...]:
    added = report.days_added
    lines = [
        f"{added:,} day{'s' * (added > 1)} added, to {last}." if added else f"No new day: the data ends on {last}."
    ]
    if report.disagreeing:
        worst = report.disagreements[0]
        lines.append(
            f"{report.disagreeing:,} of {report.compared:,} overlapping losses disagree; the "
            f"{'newer ones replaced the stored' if report.replaced else 'stored ones were kept'}. The largest "
            f"difference: {f'{worst.ticker} {worst.stamp}'.strip()} was {worst.stored:{show}}, "
            f"and is {worst.newer:{show}} in the newer data."
        )
    elif report.compared:
        lines.append(f"All {report.compared:,} overlapping losses agree.")
    if report.changed_days:
        what = "changed the maximum" if report.replaced else "filled what was missing"
        lines.append(f"The newer data {what} on {some(report.changed_days)}.")
    if report.unused:
        lines.append(f"{report.unused:,} earlier values that the stored data lacks were not used.")
    if report.new_tickers:
        lines.append(f"New series: {some(report.new_tickers)}.")
    if report.absent_tickers:
        lines.append(f"Not in the newer data, so left out of the new days: {some(report.absent_tickers)}.")
    return (*lines, *notes)
