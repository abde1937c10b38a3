"""From the tables that were read to a panel."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from acaf_core.data.assembly import plausibility, shaping
from acaf_core.data.assembly.adjustment import adjust
from acaf_core.data.assembly.audit import audit
from acaf_core.data.assembly.content import decide_content
from acaf_core.data.assembly.merging import Merged, merge, without_duplicates
from acaf_core.data.assembly.units import decide_units, losses_from_returns
from acaf_core.data.cells.stamps import SECOND
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.extraction.observations import changes
from acaf_core.data.limits import Limits
from acaf_core.data.options import AmbiguousInput, ImportOptions
from acaf_core.data.panel.maxima import series_counts, stamp_seconds
from acaf_core.data.panel.panel import DAY, Panel, Points, Reading, stamp_label
from acaf_core.data.repairs import Repairs, some
from acaf_core.errors import InputError

_DAY = DAY * SECOND


class Assembly:
    def __init__(
        self, tables: Sequence[Extraction], options: ImportOptions, repairs: Repairs, continuing: Reading | None
    ) -> None:
        self.tables, self.options, self.repairs, self.continuing = tables, options, repairs, continuing
        self.has_times = any(table.has_times for table in tables)
        files = list(dict.fromkeys(table.grid.file for table in tables))
        self.files, self.place = len(files), some(files, 2)

    def panel(self, limits: Limits, sheets: Sequence[str]) -> Panel:
        options, continuing, plan = self.options, self.continuing, self.tables[0].plan
        if not any(len(part) for table in self.tables for part in table.parts):
            raise plausibility.no_numbers(plan, self.place)
        merged = merge(self.tables, self.repairs)
        adjust(merged, self.repairs)
        few = continuing is not None and len(merged.found) < 100 and not plan.values.role
        told = replace(options, content=options.content or continuing.content) if continuing and few else options
        content = decide_content(merged, told, self.repairs)
        if content == "maxima":
            return self._ready_maxima(merged, sheets)
        limits.check("series", len(merged.names), self.place)
        plausibility.refuse_times_as_series(merged.names, self.place)
        self._choose_tickers(merged)
        intraday = self._is_intraday(merged)
        units = None
        if content == "prices":
            self._keep_positive(merged)
        else:
            units = decide_units(merged, intraday, options, continuing.return_units if continuing else None)
        merged.found = without_duplicates(merged, intraday, options, self.repairs)
        if units:
            self._to_losses(merged, units)
        self._drop_empty_series(merged)
        found, names, interval = merged.found, merged.names, None
        if intraday:
            interval = options.interval or max(shaping.bar_minutes(found), (continuing and continuing.interval) or 0)
            points = shaping.intraday_losses(found, not units, interval, names, options, self.repairs)
        else:
            self._one_a_day(merged, summed=bool(units))
            self._refuse_mixed_spacing(merged)
            points = (
                shaping.given_losses(merged.found)
                if units
                else shaping.daily_losses(merged.found, names, options, self.repairs)
            )
        if len(names) == 1 and not intraday and not continuing:
            raise plausibility.one_series_question(names[0], plan, self.place, self.repairs)
        panel = self._finish(points, names, content, interval, units, sheets)
        if not units:
            plausibility.check_erratic(points, names, plan, self.place, self.repairs)
        return panel

    def _ready_maxima(self, merged: Merged, sheets: Sequence[str]) -> Panel:
        plan = self.tables[0].plan
        if sum(len(strand.values) for strand in plan.strands) > 1:
            names = [plan.names[column] for strand in plan.strands for column in strand.values]
            message = f"{self.place}: Ready maxima are one column, but there are several: {some(names)}. Choose one."
            raise AmbiguousInput(message, "value_column", [(name, name) for name in names[:30]])
        undated = [table for table in self.tables if not table.plan.is_dated]
        if undated and len(self.tables) > 1:
            raise InputError(f"{undated[0].grid.name}: Maxima without dates cannot be joined to others. Add dates.")
        # Whatever their sources, the maxima are one series: a date may have only one.
        found, names = merged.found, merged.names if plan.keys.columns else [""]
        sources = dict(zip(found.line.tolist(), found.series.tolist(), strict=True))
        found.series, found.clock, found.offset = np.zeros_like(found.series), found.clock // _DAY * _DAY, None
        merged.found, merged.names = found[found.order()], ["q"]
        found = without_duplicates(merged, False, self.options, self.repairs)
        if plan.keys.columns:
            found.series = np.array([sources[line] for line in found.line.tolist()], np.int32)
        return self._finish(shaping.given_losses(found[found.order()]), names, "maxima", None, None, sheets)

    def _choose_tickers(self, merged: Merged) -> None:
        if not self.options.tickers:
            return
        wanted = {ticker.casefold() for ticker in self.options.tickers}
        known = {name.casefold() for name in merged.names}
        absent = [ticker for ticker in self.options.tickers if ticker.casefold() not in known]
        if absent and not (self.continuing and wanted & known):
            raise InputError(f"{self.place}: There is no series {some(absent)}. Choose from {some(merged.names, 10)}.")
        self._keep_series(merged, np.array([name.casefold() in wanted for name in merged.names]))

    @staticmethod
    def _keep_series(merged: Merged, keep: np.ndarray) -> None:
        merged.found = merged.found[keep[merged.found.series]]
        merged.found.series = (np.cumsum(keep, dtype=np.int32) - 1)[merged.found.series]
        merged.names = [name for name, kept in zip(merged.names, keep, strict=True) if kept]

    def _drop_empty_series(self, merged: Merged) -> None:
        if not len(merged.found):
            raise InputError(f"{self.place}: No value can be used: prices must be above zero. Check the value column.")
        filled = merged.counts() > 0
        if not filled.all():
            empty = [merged.names[code] for code in np.flatnonzero(~filled)]
            empty = [name for name in empty if not name.startswith("column ")]  # blank columns are only spacing
            self.repairs.add("empty_series", len(empty), some(empty))
            self._keep_series(merged, filled)

    def _is_intraday(self, merged: Merged) -> bool:
        found = merged.found
        has_times = self.has_times
        if self.options.spacing == "intraday" and not has_times:
            raise InputError(f"{self.place}: The dates have no times of day. Choose the time column, or daily spacing.")
        intraday = self.options.spacing == "intraday"
        if has_times and not self.options.spacing:
            new_day = changes(found.series, found.clock // _DAY)
            later = ~new_day & changes(found.clock)
            intraday = later.sum() > 0.2 * (new_day.sum() + 1)
            if self.continuing and len(found) <= 2 * len(merged.names):
                intraday = self.continuing.spacing == "intraday"
            days, moves = (
                np.bincount(found.series[1:][rows], minlength=len(merged.names)) for rows in (new_day, later)
            )
            clocks = found.clock[moves[found.series] == 0] % _DAY
            daily = np.flatnonzero((moves == 0) & (days >= 5))
            if intraday and len(daily) and len(np.unique(clocks)) <= 4:
                names = some([merged.names[code] for code in daily])
                raise AmbiguousInput(
                    f"{self.place}: Some series are intraday and some daily ({names}). "
                    "Give files of one kind, or use each day's last price of all.",
                    "spacing",
                    [("daily", "Use each day's last price")],
                )
        if not intraday:
            found.offset = None
            merged.found = found[found.order()] if has_times else found
        return bool(intraday)

    def _keep_positive(self, merged: Merged) -> None:
        found = merged.found
        if len(negative := np.flatnonzero(found.value < 0)) and all(
            t.plan.values.role == "crsp_price" for t in self.tables
        ):
            self.repairs.add("midpoint", len(negative), merged.place(negative[0]))
            found.value = np.abs(found.value)
        if len(useless := np.flatnonzero(found.value <= 0)):
            name = merged.names[found.series[useless[0]]]
            self.repairs.add("not_positive", len(useless), f"{name}: {merged.place(useless[0])}")
            merged.found = found[found.value > 0]

    def _to_losses(self, merged: Merged, units: str) -> None:
        merged.found.value = losses_from_returns(merged.found.value, units)
        if len(impossible := np.flatnonzero(np.isnan(merged.found.value))):
            self.repairs.add("impossible_return", len(impossible), merged.place(impossible[0]))
            merged.found = merged.found[~np.isnan(merged.found.value)]

    def _one_a_day(self, merged: Merged, summed: bool) -> None:
        found = merged.found
        if self.has_times:
            found.clock = found.clock // _DAY * _DAY
            last = np.flatnonzero(np.r_[changes(found.series, found.clock), True])
            merged.found = found[last]
            if summed:
                merged.found.value = np.add.reduceat(found.value, np.r_[0, last[:-1] + 1])
            elif not self.options.spacing:
                self.repairs.add("earlier_in_day", len(found) - len(last))

    def _refuse_mixed_spacing(self, merged: Merged) -> None:
        """A weekly file among daily ones adds nothing, and its weekend dates would cost the others their Mondays."""
        found = merged.found
        if len(self.tables) == 1 or self.options.spacing:
            return
        days = np.split(found.clock // _DAY, np.flatnonzero(changes(found.series)) + 1)
        kinds: dict[str, str] = {}
        for name, own in zip(merged.names, days, strict=True):
            gaps = np.diff(own[:60])
            if len(gaps) >= 4 and (kind := shaping.spacing_of(own[:60])) != "irregular":
                kinds.setdefault(kind, name)
        if len(kinds) > 1:
            (one, first), (other, second), *_ = kinds.items()
            raise InputError(
                f"{self.place}: {first} is {one}, but {second} is {other}. Download them all as daily prices."
            )

    def _finish(
        self,
        points: Points,
        names: Sequence[str],
        content: str,
        interval: int | None,
        units: str | None,
        sheets: Sequence[str],
    ) -> Panel:
        tables, plan = self.tables, self.tables[0].plan
        dated = plan.is_dated
        points = self._in_date_range(points) if dated else points
        days = points.calendar[0]
        spacing = "intraday" if interval else shaping.spacing_of(days) if dated else "undated"
        first, last = (stamp_label(day * DAY, False) if dated else str(day) for day in (days[0], days[-1]))
        reading = Reading(
            content=content,
            spacing=spacing,
            interval=interval,
            return_units=units,
            layout=_joined(_layout(table, content) for table in tables),
            value_column=_joined(table.plan.values.description for table in tables),
            date_column=_joined(_date_column(table) for table in tables),
            date_format=_joined(table.dates.description() for table in tables),
            ticker_origin=_joined(table.ticker_origin for table in tables),
            file_format=_joined(table.grid.format for table in tables),
            columns=tuple(dict.fromkeys(plan.names)),
            sheets=tuple(sheets),
            files=self.files,
            rows=sum(table.rows for table in tables),
            tickers=() if content == "maxima" else tuple(names),
            first=first,
            last=last,
            repairs=(),
        )
        panel = Panel(tuple(names), points, reading, self.options)
        if content != "maxima":
            self._account_for_days(panel, days)
        audit(panel, tables, not self.continuing, self.repairs)
        return panel

    def _in_date_range(self, points: Points) -> Points:
        first, last = self.options.first_date, self.options.last_date
        if not (first or last):
            return points
        inside = (points.stamp >= stamp_seconds(first or "0001-01-01")) & (
            points.stamp < stamp_seconds(last or "9999-01-01") + DAY
        )
        if not inside.any():
            span = " to ".join(stamp_label(stamp, False) for stamp in (points.stamp.min(), points.stamp.max()))
            raise InputError(f"{self.place}: No day falls in the chosen dates. The data runs from {span}.")
        return points[inside]

    def _account_for_days(self, panel: Panel, days: np.ndarray) -> None:
        spacing = panel.reading.spacing
        count, padded = series_counts(panel, panel.points.loss)
        if not count[~padded].any() and not self.continuing:
            need = (
                "prices in neighbouring intervals of one day" if panel.is_intraday else "prices that move between dates"
            )
            mend = "Choose a longer interval, or bridge empty ones" if panel.is_intraday else "Give more days"
            cautions = plausibility.cautions(self.repairs)
            raise InputError(f"{self.place}: There is no return on any day: that takes {need}. {cautions}{mend}.")
        for code, lost in (("holiday", days[padded]), ("no_return", days[1:][count[1:] == 0])):
            self.repairs.add(code, len(lost), some([stamp_label(day * DAY, False) for day in lost], 2))
        moving = np.flatnonzero(~padded)
        if len(moving) and np.count_nonzero((days[moving[-1] + 1 :] + 3) % 7 < 5) > 2:  # longer than a holiday
            self.repairs.add("newest_days", 1, f"no price moves after {stamp_label(days[moving[-1]] * DAY, False)}")
        if spacing not in ("daily", "intraday"):
            self.repairs.add("not_daily", len(days), spacing)


def _joined(descriptions: Iterable[str]) -> str:
    distinct = [text for text in dict.fromkeys(descriptions) if text]
    return "; ".join(distinct[:3]) + ("; and others" if distinct[3:] else "")


def _layout(table: Extraction, content: str) -> str:
    plan = table.plan
    if content == "maxima":
        return "One column of maxima"
    if plan.table.turned:
        return "A row for each series, dates across the top"
    if len(plan.strands) > 1:
        return "Pairs of date and price columns"
    if len(plan.strands[0].values) > 1:
        return "A column for each series"
    return "A ticker column and a value column" if plan.keys.columns else "One series in each file or sheet"


def _date_column(table: Extraction) -> str:
    strand, plan = table.plan.strands[0], table.plan

    names = [f'"{plan.names[c]}"' if plan.headings.texts[c] else plan.names[c] for c in strand.when.columns]
    return " and ".join(["The file's name or title"] * (strand.when.kind == "name") + names)
