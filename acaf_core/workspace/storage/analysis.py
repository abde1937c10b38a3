"""One analysis as it stood when it was opened."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core import __version__
from acaf_core.data import Exclusion, Limits, Panel, load_panel, save_panel
from acaf_core.model import Comparison, Fit, compare_variants, restore_fit
from acaf_core.progress import Progress, silent
from acaf_core.risk import Backtest, is_stale
from acaf_core.workspace.storage.files import DAY, NotFound, damage_reported, older_than, remove
from acaf_core.workspace.storage.manifest import Manifest, Saved
from acaf_core.workspace.storage.results import cached, load_result, save_result
from acaf_core.workspace.storage.sources import read_sources
from acaf_core.workspace.storage.summary import Summary, history_of, summarise

LEFTOVER_SECONDS = 3600  # longer than any reader holds a snapshot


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
        return self._maxima(self.manifest.maxima)

    @property
    def q(self) -> pd.Series:
        return self.maxima["q"]

    @cached_property
    def fit(self) -> Fit:
        return self.fit_of(self.manifest.fit)

    def fit_of(self, fit_id: str | None) -> Fit:
        """Restored on the maxima that it was made from, whatever has changed since."""
        saved = self.entry("fit", fit_id)
        with damage_reported("This analysis"):
            return restore_fit(self._result(saved), self._maxima(saved.maxima)["q"])

    def entry(self, kind: str, result_id: str | None) -> Saved:
        for saved in self.manifest.saved(kind):
            if saved.id == result_id:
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
        saved = self.manifest.saved(kind)
        return self._result(saved[-1]) if saved else None

    @cached_property
    def backtest(self) -> Backtest | None:
        record = self.latest("backtest")
        with damage_reported("This analysis's backtest"):
            return None if record is None else Backtest(**record)

    @cached_property
    def history(self) -> pd.DataFrame:
        """The fit in use run over today's maxima: a row for each day, and a last one for tomorrow."""
        path = self._cache_path("history", self.manifest.fit, self.manifest.maxima)
        return cached(path, lambda: history_of(self.fit, self.maxima), pd.DataFrame.to_parquet, pd.read_parquet)

    @property
    def paths(self) -> pd.DataFrame:
        return self.history.iloc[:-1]

    @cached_property
    def summary(self) -> Summary:
        path = self._cache_path("summary", self.manifest.fit, self.manifest.maxima)
        return cached(path, lambda: summarise(self.fit, self.history), Summary.save, Summary.load)

    @property
    def is_stale(self) -> bool:
        """Simulated data is dated only for show, so it never is."""
        return not self.manifest.example and is_stale(self.summary.recent_index, datetime.now(UTC).date())

    def comparison(self) -> Comparison:
        return cached(
            self._cache_path("variants", self.manifest.fit),
            lambda: compare_variants(self.fit.paths["q"], self.fit.estimator),
            lambda comparison, path: save_result(path, comparison, durable=False),
            lambda path: Comparison(**load_result(path)),
        )

    def panel(self, progress: Progress = silent, read: Callable[[], Panel] | None = None) -> Panel:
        """Prices and losses of every series. `read` is a shortcut for a caller that already has them."""
        recipe = [
            (source.id, source.sha256, source.options, source.replaces_overlap) for source in self.manifest.sources
        ]
        return cached(
            self._cache_path("panel", recipe, self.manifest.options),
            read or (lambda: read_sources(self.folder, self.manifest, self.limits, progress)),
            save_panel,
            load_panel,
        )

    def remove_leftovers(self) -> None:
        """Superseded maxima and caches, and whatever a crash left unnamed."""
        manifest = self.manifest
        named = {manifest.maxima, *(name for saved in manifest.results for name in (saved.id, saved.maxima))}
        named |= {source.id for source in manifest.sources}
        for part, age in {"maxima": LEFTOVER_SECONDS, "results": DAY, "sources": DAY}.items():
            for path in older_than(self.folder / part, age):
                if path.stem not in named:
                    remove(path)
        superseded: dict[str, list[Path]] = {}
        for path in older_than(self.folder / "cache", LEFTOVER_SECONDS):
            superseded.setdefault(path.name.partition("-")[0], []).append(path)
        for paths in superseded.values():
            for path in sorted(paths, key=lambda path: path.stat().st_mtime)[:-1]:
                remove(path)

    def _maxima(self, name: str | None) -> pd.DataFrame:
        if name is None:
            raise NotFound("The data has not been read yet.")
        with damage_reported("This analysis"):
            return pd.read_parquet(self.folder / "maxima" / f"{name}.parquet")

    def _result(self, saved: Saved) -> dict[str, Any]:
        with damage_reported(f"This analysis's {saved.kind}"):
            return load_result(self.folder / "results" / saved.id)

    def _cache_path(self, kind: str, *made_from: Any) -> Path:
        digest = hashlib.sha256(json.dumps([__version__, made_from], sort_keys=True).encode()).hexdigest()
        return self.folder / "cache" / f"{kind}-{digest[:16]}"
