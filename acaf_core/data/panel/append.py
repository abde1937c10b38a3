"""Adding prices to a stored panel, in any order: the result is what one file of them all would give."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from acaf_core.data.panel.gaps import report_halts
from acaf_core.data.panel.joining import join_prices
from acaf_core.data.panel.maxima import day_of, worst_rows
from acaf_core.data.panel.overlap import Joined, join_losses
from acaf_core.data.panel.panel import DAY, Panel, Points, stamp_label
from acaf_core.data.repairs import Repairs, some
from acaf_core.errors import InputError
from acaf_core.falls import shown_fall

HOLE = "There is a hole"
_LISTED = 50
_LONGEST_HOLIDAY = 7  # trading days
_OF_THE_WHOLE = ("halt", "calendars", "long_gap", "not_daily")  # cautions that a few added prices cannot judge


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
    unused: int  # always 0, now that every late value is used
    bridged: int  # returns between prices of two files that do not overlap
    new_tickers: tuple[str, ...]
    absent_tickers: tuple[str, ...]  # priced on the last stored day, and not in the newer data
    notes: tuple[str, ...]  # all of it, in plain words
    filled: int = 0  # late values: those up to the last stored day that the stored data lacked
    rescaled_tickers: tuple[str, ...] = ()  # whose newer history is on another level
    cautions: tuple[str, ...] = ()  # those of the notes that may change what the result means
    is_news: bool = True  # False if the stored data already had all of it

    def to_json(self) -> dict[str, Any]:
        record = vars(self) | {"disagreements": [vars(case) for case in self.disagreements]}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in record.items()}


def append_panel(
    stored: Panel, newer: Panel, *, replace_overlap: bool = False, bridge: bool = True
) -> tuple[Panel, AppendReport]:
    """Read `newer` with `read_panel(..., continuing=stored)`. Its values may be for any days.

    One that the stored data lacks fills its gap. One that contradicts a stored value is used only if `replace_overlap`.
    A history that is merely rescaled contradicts nothing. Without `bridge`, no return is taken between prices of two
    files that do not overlap.
    """
    _check_kinds(stored, newer)
    _check_not_in_future(stored, newer)
    remarks: list[str] = []
    names, new = _on_common_names(stored, newer, remarks)
    old, content, end = stored.points, stored.reading.content, int(stored.points.stamp.max())
    if not stored.is_dated:
        new = replace(new, stamp=new.stamp - new.stamp.min() + end + DAY)
        remarks.append("The maxima have no dates, so all of the newer ones were put after the stored ones.")
    if content == "prices":
        interval = stored.reading.interval
        joined = join_prices(old, new, stored.options, interval, replace_overlap=replace_overlap, bridge=bridge)
    else:
        joined = join_losses(old, new, are_maxima=content == "maxima", replace_overlap=replace_overlap)
    panel, points = _continued(stored, newer, names, joined.points), joined.points

    def named(codes: np.ndarray) -> tuple[str, ...]:
        return () if content == "maxima" else tuple(names[code] for code in np.unique(codes))

    active = old.series[(old.stamp // DAY == end // DAY) & (new.stamp.max() > end)]
    is_fresh = joined.is_new | (np.roll(joined.is_new, 1) & (np.diff(points.series, prepend=-1) == 0))
    is_bridged = is_fresh & points.column("assumed") & ~np.isnan(points.loss)
    report = AppendReport(
        *_changes(stored, panel),
        compared=int(joined.is_compared.sum()),
        disagreeing=len(joined.disagreeing),
        disagreements=_largest_disagreements(panel, joined),
        replaced=replace_overlap,
        unused=0,
        bridged=int(is_bridged.sum()),
        new_tickers=named(np.arange(len(stored.names), len(names))),
        absent_tickers=named(np.setdiff1d(active, new.series)),
        notes=(),
        filled=int((joined.is_new & (points.stamp <= end)).sum()),
        rescaled_tickers=named(points.series[joined.is_rescaled]),
        cautions=_cautions(stored, newer, panel, is_fresh),
        is_news=bool(joined.is_altered.any() or len(joined.disagreeing) or panel.groups != stored.groups),
    )
    return panel, replace(report, notes=(*_worded(report, panel), *remarks))


def _check_kinds(stored: Panel, newer: Panel) -> None:
    def kind(panel: Panel) -> str:
        reading = panel.reading
        if reading.content == "maxima":
            return "ready maxima" if panel.is_dated else "ready maxima without dates"
        return f"{f'{reading.interval}-minute' if reading.interval else 'daily'} {reading.content}"

    spacings, stamps = (stored.reading.spacing, newer.reading.spacing), np.unique(newer.points.stamp)
    if newer.reading.content == "prices":  # late ones may be scattered anyhow over the stored days
        stamps = stamps[(stamps < day_of(stored.reading.first) * DAY) | (stamps > stored.points.stamp.max())]
    if kind(stored) != kind(newer):
        kinds = kind(stored), kind(newer)
    elif spacings[0] != spacings[1] and len(stamps) > 4 and "irregular" not in spacings:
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


def _continued(stored: Panel, newer: Panel, names: list[str], points: Points) -> Panel:
    """The stored panel may be only the last days of what its reading describes."""
    reading = replace(
        stored.reading,
        files=stored.reading.files + newer.reading.files,
        rows=stored.reading.rows + newer.reading.rows,
        tickers=tuple(names) if stored.reading.tickers else (),
        first=min(stored.reading.first, stored.label(points.stamp.min())[:10], key=day_of),
        last=stored.label(points.stamp.max())[:10],
    )
    return Panel(tuple(names), points, reading, stored.options, {**stored.groups, **newer.groups})


def _largest_disagreements(panel: Panel, joined: Joined) -> tuple[Disagreement, ...]:
    largest = np.argsort(-np.abs(joined.newer - joined.stored), kind="stable")[:_LISTED]
    cases = panel.points[joined.disagreeing[largest]]
    return tuple(
        Disagreement(panel.names[code], panel.label(stamp), float(joined.stored[case]), float(joined.newer[case]))
        for code, stamp, case in zip(cases.series, cases.stamp, largest, strict=True)
    )


def _cautions(stored: Panel, newer: Panel, panel: Panel, is_fresh: np.ndarray) -> tuple[str, ...]:
    """`is_fresh` marks the returns that begin or end at a new price."""
    points, repairs = panel.points, Repairs()
    repairs.extend([repair for repair in newer.reading.repairs if repair.caution and repair.code not in _OF_THE_WHOLE])
    if panel.reading.content == "prices" and not panel.is_intraday:
        follows = np.diff(points.series, prepend=-1) == 0
        rows = np.flatnonzero(is_fresh & follows & np.isnan(points.loss))
        previous = np.where(np.isnan(points.previous[rows]), points.price[rows - 1], points.previous[rows])
        report_halts(points, rows, np.log(previous / points.price[rows]), panel.names, repairs)
    return (*(f"{repair}." for repair in repairs.listed()), *_holes(stored, panel))


def _holes(stored: Panel, panel: Panel) -> list[str]:
    """Runs of trading days with no value, next to a new day, that are longer than any holiday in the stored data."""
    known, days = stored.points.calendar[0], panel.points.calendar[0]
    if stored.reading.spacing not in ("daily", "intraday") or len(days) < 2:
        return []
    recent, is_new = known[-500:], ~np.isin(days, known)
    never_closes = len(recent) > 7 and recent[-1] - recent[0] == len(recent) - 1
    usual = _skipped(recent, recent)
    holiday = 0 if never_closes else usual[usual <= _LONGEST_HOLIDAY].max(initial=1)
    places = np.flatnonzero((_skipped(days, recent) > holiday) & (is_new[:-1] != is_new[1:]))
    spanned = ", so the first returns after it cover all of that time" * (panel.points.span is not None)
    return [
        f"{HOLE} between {stamp_label(days[place] * DAY, False)} and "
        f"{stamp_label(days[place + 1] * DAY, False)}{spanned}. To fill it, add data that covers it."
        for place in places[-2:]
    ]


def _skipped(days: np.ndarray, calendar: np.ndarray) -> np.ndarray:
    """Between each of `days` and the next, the days of the week on which `calendar` usually trades."""
    counts = np.bincount((calendar + 3) % 7, minlength=7)
    week = counts > 0.2 * counts.max()
    if len(calendar) < 10:
        week[:5] = True
    dates = days.astype("datetime64[D]")
    return np.busday_count(dates[:-1] + 1, dates[1:], weekmask=week).clip(0)


def _changes(stored: Panel, panel: Panel) -> tuple[int, tuple[str, ...]]:
    """The number of days after the stored end that have a maximum, and the earlier days whose maximum differs."""
    before, after = (
        dict(zip((worst.stamp // DAY).tolist(), worst.loss.tolist(), strict=True))
        for worst in (p.points[worst_rows(p, p.points.loss)[0]] for p in (stored, panel))
    )
    end = int(stored.points.stamp.max()) // DAY
    changed = [day for day in sorted(before | after) if day <= end and before.get(day) != after.get(day)]
    return sum(day > end for day in after), tuple(stored.label(day * DAY)[:10] for day in changed)


def _worded(report: AppendReport, panel: Panel) -> list[str]:
    """The most pressing first."""
    added, last, show = report.days_added, panel.reading.last, shown_fall if panel.is_loss else "{:.4g}".format
    lines = [
        f"{added:,} day{'s' * (added > 1)} added, to {last}." if added else f"No new day: the data ends on {last}.",
        *report.cautions,
    ]
    if report.disagreeing:
        worst = report.disagreements[0]
        lines.append(
            f"{report.disagreeing:,} of {report.compared:,} overlapping losses disagree; the "
            f"{'newer ones replaced the stored' if report.replaced else 'stored ones were kept'}. The largest "
            f"difference: {f'{worst.ticker} {worst.stamp}'.strip()} was {show(worst.stored)}, "
            f"and is {show(worst.newer)} in the newer data."
        )
    if report.filled:
        lines.append(f"{report.filled:,} late value{'s' * (report.filled > 1)} filled what was missing.")
    if report.changed_days:
        lines.append(f"The newer data changed the maximum on {some(report.changed_days)}.")
    if report.rescaled_tickers:
        lines.append(
            f"The history of {some(report.rescaled_tickers)} is on a new level, as after a dividend or a split. "
            "It was joined so that this makes no loss."
        )
    if report.compared and not report.disagreeing:
        lines.append(f"All {report.compared:,} overlapping losses agree.")
    if report.new_tickers:
        lines.append(f"New series: {some(report.new_tickers)}.")
    if report.absent_tickers:
        lines.append(f"Not in the newer data, so left out of the new days: {some(report.absent_tickers)}.")
    if report.bridged:
        lines.append(
            f"{report.bridged:,} return{'s run' if report.bridged > 1 else ' runs'} from a price in another file. "
            "That is wrong if a dividend or split has re-adjusted the prices between the two: to be safe, include "
            "the last two stored days in the newer data."
        )
    return lines
