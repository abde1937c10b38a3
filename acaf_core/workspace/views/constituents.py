"""The names of one analysis, and their groups. Nothing here loads the whole panel."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from acaf_core.falls import price_fall
from acaf_core.risk import (
    episodes,
    mean_falls,
    shares_over_time,
    times_worst,
    times_worst_by_episode,
    watch_chances,
    worst_days,
)
from acaf_core.workspace.context.groups import groups_of, tickers_of
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import NotFound

UNGROUPED = "No group"


@dataclass(frozen=True, eq=False)
class Constituents:
    """Who set each day's maximum, and who is likely to set the next."""

    analysis: Analysis

    @cached_property
    def tickers(self) -> pd.Index:
        return pd.Index(tickers_of(self.analysis), dtype="str", name="ticker")

    @cached_property
    def episodes(self) -> pd.DataFrame:
        paths = self.analysis.paths
        return episodes(paths, paths["source"])

    @cached_property
    def worst_days(self) -> pd.Index:
        return worst_days(self.analysis.q)

    @cached_property
    def names(self) -> pd.DataFrame:
        """By ticker, likeliest first: `group`, `chance`, the counts of `times_worst`, and `mean_fall` on `worst_days`.

        The chance and the fall need prices, and the chance more than one name; without, they are NaN.
        """
        table = times_worst(self._setters, self.tickers, self.episodes)
        falls = self.analysis.losses_on(self.worst_days) if self.analysis.signals else None
        table.insert(0, "group", self._groups)
        table.insert(1, "chance", self._chances)
        table["mean_fall"] = float("nan") if falls is None else mean_falls(price_fall(falls))
        return table.sort_values(["chance", "lately", "in_all"], ascending=False, kind="stable")

    @cached_property
    def by_episode(self) -> pd.DataFrame:
        """`ticker`, `episode` (a row number of `episodes`) and `days`, wherever a name set q in one."""
        return times_worst_by_episode(self._setters, self.episodes).rename(columns={"member": "ticker"})

    @cached_property
    def groups(self) -> pd.DataFrame:
        """By group, the busiest lately first: how many `names` it has, and their `chance` and counts, summed.

        Empty if no name has a group.
        """
        grouped = self._groups.fillna(UNGROUPED) if self._groups.notna().any() else self._groups.iloc[:0]
        members = grouped.value_counts().sort_index().rename("names").rename_axis("group")
        table = times_worst(self._setters.map(grouped), members.index, self.episodes)
        table.insert(0, "names", members)
        table.insert(1, "chance", self._chances.groupby(grouped).sum(min_count=1))
        return table.sort_values(["lately", "in_all"], ascending=False, kind="stable")

    def groups_over_time(self) -> pd.DataFrame:
        """A column for each of `groups`: the share of each period's days on which one of its names set q."""
        if self.groups.empty:
            return pd.DataFrame()
        return shares_over_time(self._setters.map(self._groups.fillna(UNGROUPED)), self.groups.index)

    def hours_over_time(self) -> pd.DataFrame | None:
        """The same by the hour of the day in which the worst bar began. None unless the maxima have times."""
        hours = self.analysis.maxima["source"].str.extract(r"(?:^| )(\d\d):\d\d$", expand=False) + ":00"
        return None if hours.isna().any() else shares_over_time(hours, pd.Index(sorted(hours.unique())))

    def days_of(self, ticker: str) -> pd.DataFrame:
        """For each day, the name's `loss`, and whether that `set_q`. Ready maxima know it only where it did."""
        if ticker not in self.tickers:
            raise NotFound(f"This analysis has no name “{ticker[:60]}”. It may have been excluded.")
        q, set_q = self.analysis.q, self._setters == ticker
        own = self.analysis.name_losses(ticker) if self.analysis.signals else None
        loss = q.where(set_q) if own is None else own.reindex(q.index)
        return pd.DataFrame({"loss": loss, "set_q": set_q})

    @property
    def _setters(self) -> pd.Series:
        return self.analysis.maxima["ticker"]

    @cached_property
    def _groups(self) -> pd.Series:
        return pd.Series(groups_of(self.analysis), dtype="str").reindex(self.tickers)

    @cached_property
    def _chances(self) -> pd.Series:
        signals = self.analysis.signals
        known = watch_chances(signals) if signals and len(self.tickers) > 1 else pd.Series(dtype=float)
        return known.reindex(self.tickers)
