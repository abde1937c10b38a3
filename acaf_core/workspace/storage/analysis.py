"""One analysis as it stood when it was opened."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from acaf_core.data import Exclusion, Limits, Panel, Reading, daily_moves, day_of
from acaf_core.errors import InputError
from acaf_core.model import Comparison, Fit, compare_variants, restore_fit
from acaf_core.progress import Progress, silent
from acaf_core.risk import SIGNALS_VERSION, Backtest, PanelSignals, is_stale
from acaf_core.workspace.storage.checksums import RESTORE, StoredFile, noted_damage, noting_damage, reading
from acaf_core.workspace.storage.derived.caches import Cache, cache_key
from acaf_core.workspace.storage.derived.checkpoints import signals_of
from acaf_core.workspace.storage.derived.leftovers import remove_leftovers
from acaf_core.workspace.storage.derived.maxima_files import load_maxima, maxima_file
from acaf_core.workspace.storage.derived.price_cache import PriceCache
from acaf_core.workspace.storage.derived.prices import ALWAYS, Prices, day_numbers
from acaf_core.workspace.storage.files import Damaged, NotFound
from acaf_core.workspace.storage.manifest import IssuedForecast, Manifest, Saved
from acaf_core.workspace.storage.parts.results import load_result, result_files, save_result
from acaf_core.workspace.storage.summary import Summary, history_of, summarise

T = TypeVar("T")

_MENDS = {
    "fit": "Restore it from a backup, or refit.",
    "backtest": "Run the backtest again, or restore the file from a backup.",
    "volatility": "Fit GARCH again, or restore the file from a backup.",
}


@dataclass(frozen=True, eq=False)
class Analysis:
    id: str
    folder: Path
    manifest: Manifest
    limits: Limits
    is_draft: bool

    @property
    def exclusions(self) -> list[Exclusion]:
        return [Exclusion.from_json(record) for record in self.manifest.exclusions]

    @cached_property
    def maxima(self) -> pd.DataFrame:
        return self.maxima_of(None)

    @property
    def q(self) -> pd.Series:
        return self.maxima["q"]

    @cached_property
    def fit(self) -> Fit:
        return self.fit_of(self.manifest.fit)

    @property
    def sound_fit(self) -> Fit | None:
        """None before the first fit, and if the one in use is damaged."""
        with suppress(Damaged):
            return self.fit if self.manifest.fit else None
        return None

    def fit_of(self, fit_id: str | None) -> Fit:
        """Restored on the maxima that it was made from, whatever has changed since."""
        saved = self.entry("fit", fit_id)
        record, q = self._result(saved), self.maxima_of(saved)["q"]
        with reading(self.folder / "results" / saved.id):
            return restore_fit(record, q)

    def entry(self, kind: str, result_id: str | None) -> Saved:
        for saved in reversed(self.manifest.results):
            if (saved.kind, saved.id) == (kind, result_id):
                return saved
        raise NotFound(f"This analysis has no such {kind}.")

    @property
    def earlier_fit(self) -> str | None:
        ids = [saved.id for saved in self.manifest.saved("fit")]
        place = ids.index(self.manifest.fit) if self.manifest.fit in ids else 0
        return ids[place - 1] if place else None

    @property
    def has_fitted_days_changed(self) -> bool:
        """Through an exclusion or a correction. Merely adding days does not count."""
        fitted = self.fit.paths["q"]
        return not fitted.equals(self.q.iloc[: len(fitted)])

    def latest(self, kind: str) -> dict[str, Any] | None:
        saved = next((saved for saved in reversed(self.manifest.results) if saved.kind == kind), None)
        return self._result(saved) if saved else None

    @cached_property
    def backtest(self) -> Backtest | None:
        record = self.latest("backtest")
        with reading(self.folder / "results", _MENDS["backtest"]):
            return None if record is None else Backtest(**record)

    @cached_property
    def signals(self) -> PanelSignals | None:
        """What the forecasts use of the whole panel. Ready maxima have none."""
        if self.manifest.content == "maxima":
            return None
        days = self.q.index
        try:
            return signals_of(self.folder, self.prices(), self.exclusions, days)
        except InputError as error:
            if self.manifest.former_rules and not isinstance(error, Damaged):
                return None  # files that only an earlier version would read must not close the monitor
            raise

    @cached_property
    def history(self) -> pd.DataFrame:
        """The fit in use run over today's maxima: a row for each day, and a last one for tomorrow."""
        return self.derived(
            "history",
            self._outlook_basis,
            lambda: history_of(self.fit, self.maxima, self.signals),
            pd.DataFrame.to_parquet,
            pd.read_parquet,
        )

    @property
    def paths(self) -> pd.DataFrame:
        return self.history.iloc[:-1]

    @cached_property
    def summary(self) -> Summary:
        return self.derived(
            "summary",
            self._outlook_basis,
            lambda: summarise(self.fit, self.history, self.signals),
            Summary.save,
            Summary.load,
        )

    @cached_property
    def issued_forecasts(self) -> pd.DataFrame:
        """Each forecast as it was first given, by the day that it turned out to be for; the last is for tomorrow.

        Days that came several at once had no forecast issued ahead of them, and have no row.
        """
        names = [field.name for field in fields(IssuedForecast)]
        table = pd.DataFrame([asdict(one) for one in self.manifest.issued], columns=names)
        days = self.history.index
        rows = np.searchsorted(day_numbers(days[:-1]), [day_of(day) for day in table["after"]], side="right")
        table.index = days[rows]
        return table[~table.index.duplicated()]

    @property
    def is_stale(self) -> bool:
        """Simulated data is dated only for show, and historical data is meant to have ended, so neither ever is."""
        is_live = not (self.manifest.example or self.manifest.historical)
        return is_live and is_stale(self.summary.recent_index, datetime.now(UTC).date())

    @property
    def damage(self) -> list[str]:
        """What has been found damaged and not yet mended. This looks for no more, so it costs next to nothing."""
        return noted_damage(self.folder)

    def comparison(self) -> Comparison:
        return self.derived(
            "variants",
            self.manifest.fit,
            lambda: compare_variants(self.fit.paths["q"], self.fit.estimator),
            lambda comparison, path: save_result(path, comparison, durable=False),
            lambda path: Comparison(**load_result(path)),
        )

    def derived(
        self,
        kind: str,
        made_from: Any,
        compute: Callable[[], T],
        save: Callable[[T, Path], object],
        load: Callable[[Path], T],
    ) -> T:
        """A cached value. `made_from` is JSON that changes whenever it would; only the latest of a kind is kept."""
        return Cache(self.folder, kind).value(cache_key(made_from), compute, save, load)

    @property
    def data_version(self) -> str:
        """Changes whenever the prices, the exclusions or the maxima do."""
        return cache_key(self.price_cache.key, self.manifest.maxima, self.manifest.exclusions)

    @property
    def price_cache(self) -> PriceCache:
        return PriceCache(self.folder, self.manifest, self.limits)

    def prices(self, progress: Progress = silent) -> Prices:
        """The stored prices, none of them loaded yet."""
        if "_prices" not in vars(self):
            vars(self)["_prices"] = self.price_cache.prices(progress)
        return vars(self)["_prices"]

    def panel(self, progress: Progress = silent, read: Callable[[], Panel] | None = None) -> Panel:
        """Prices and losses of every series, all in memory. `read` is a shortcut for a caller that has them."""
        return read() if read else self.prices(progress).part()

    def part(self, tickers: Iterable[str] | None = None, first: object = None, last: object = None) -> Panel:
        """The panel of only these names, from the first day to the last. Exclusions are not applied."""
        days = (ALWAYS[0] if first is None else day_of(first), ALWAYS[1] if last is None else day_of(last))
        return self.prices().part(tickers, days)

    @property
    def reading(self) -> Reading:
        return self.prices().reading

    @property
    def data_groups(self) -> dict[str, str]:
        """Each ticker's group, where the data gives one."""
        return self.prices().groups

    def name_losses(self, ticker: str) -> pd.Series | None:
        """On each day of the maxima, after exclusions: NaN where it has no return. None for ready maxima."""
        moves = daily_moves(self.part([ticker]), self.exclusions)
        return None if moves is None else moves[0].reindex(index=self.q.index, columns=[ticker])[ticker]

    def losses_on(self, days: Iterable[Any]) -> pd.DataFrame | None:
        """Every name's loss on these days, after exclusions. None for ready maxima."""
        if self.manifest.content == "maxima":
            return None
        prices, wanted = self.prices(), pd.DatetimeIndex(list(days), name="date")
        numbers = day_numbers(wanted)
        losses = np.full((len(wanted), len(prices.names)), np.nan)
        for block in prices.blocks:
            inside = (numbers >= block.first) & (numbers <= block.last)
            if inside.any() and (moves := daily_moves(prices.panel_of(block), self.exclusions)):
                losses[inside] = moves[0].reindex(wanted[inside])
        return pd.DataFrame(losses, wanted, list(prices.names), copy=False)

    def maxima_of(self, saved: Saved | None) -> pd.DataFrame:
        """Those that a result was made from, or today's. A damaged file is made again, if the prices still give it."""
        exclusions = [Exclusion.from_json(record) for record in (saved or self.manifest).exclusions]
        with noting_damage(self.folder):
            return load_maxima(self.maxima_file_of(saved), lambda: self.prices().maxima(exclusions))

    def maxima_file_of(self, saved: Saved | None) -> StoredFile:
        owner = saved or self.manifest
        if owner.maxima is None:
            raise NotFound("The data has not been read yet.")
        mend = _MENDS.get(saved.kind, RESTORE) if saved else RESTORE
        return maxima_file(self.folder, owner.maxima, owner.maxima_sha256, mend)

    def files_of(self, saved: Saved) -> list[StoredFile]:
        return result_files(self.folder / "results" / saved.id, saved.files, _MENDS.get(saved.kind, RESTORE))

    @property
    def _outlook_basis(self) -> list[Any]:
        return [SIGNALS_VERSION, self.manifest.fit, self.data_version]

    def _result(self, saved: Saved) -> dict[str, Any]:
        with noting_damage(self.folder):
            return load_result(self.folder / "results" / saved.id, saved.files, _MENDS.get(saved.kind, RESTORE))

    def remove_leftovers(self) -> None:
        """Superseded files, and whatever a crash left unnamed."""
        remove_leftovers(self.folder, self.manifest)
