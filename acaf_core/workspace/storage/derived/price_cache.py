"""From an analysis's sources to its prices: read once, and then kept in the cache."""

from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from acaf_core.data import AppendReport, ImportOptions, Limits, read_panel
from acaf_core.progress import Progress, portion, silent
from acaf_core.workspace.storage.checksums import noting_damage
from acaf_core.workspace.storage.derived.caches import Cache, cache_key
from acaf_core.workspace.storage.derived.prices import Days, Prices
from acaf_core.workspace.storage.files import Conflict, locked, remove
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.parts.sources import verified_source

_READING_SECONDS = 600  # to wait for another process that is reading the same sources


@dataclass(frozen=True)
class PriceCache:
    folder: Path
    manifest: Manifest
    limits: Limits

    @property
    def key(self) -> str:
        return cache_key(self.manifest.revision, self.manifest.options)

    def prices(self, progress: Progress = silent) -> Prices:
        prices = self.kept()
        if prices is None:
            with ExitStack() as turn:
                # Several pages may want them at once, and each reading takes the memory of an import.
                with suppress(OSError, Conflict):
                    self._blocks.parent.mkdir(exist_ok=True)
                    turn.enter_context(locked(self._blocks.with_name("reading.lock"), _READING_SECONDS))
                prices = self.kept() or self._read_and_keep(progress)
        return replace(prices, rebuild=self._read_and_keep)

    def kept(self) -> Prices | None:
        return self._indexes.find(self.key, lambda path: Prices.load_index(path, self._blocks))

    def keep(self, prices: Prices) -> Prices:
        prices = prices.stored()
        if prices.is_stored:
            self._indexes.put(self.key, prices, Prices.save_index)
        return prices

    def extended(
        self, prices: Prices, files: Path, source: Source, progress: Progress
    ) -> tuple[Prices, AppendReport, Days]:
        """The prices with those of a later source, as `Prices.joined` gives them."""
        # The date range chose what to start from; it must not turn away every day that comes after it.
        options = ImportOptions.from_json(self.manifest.options | {"last_date": None} | source.options)
        latest = prices.panel_of(prices.blocks[-1])
        newer = read_panel([files], options, self.limits, progress, continuing=latest, answers=source.answers)
        # Yahoo rewrites adjusted prices after each dividend, so a return never spans two downloads.
        return prices.joined(newer, replace_overlap=source.replaces_overlap, bridge=not source.download)

    def remove_others(self, earlier: "PriceCache | None" = None) -> None:
        """Only while no other process changes the data. A page may still be reading the `earlier` prices."""
        caches = [self, earlier] if earlier else [self]
        self._indexes.keep_only([cache.key for cache in caches])
        named = {name for cache in caches if (prices := cache.kept()) for name in prices.file_names()}
        for path in self._blocks.glob("*.parquet"):
            if path.name not in named:
                remove(path)

    def _read_and_keep(self, progress: Progress = silent) -> Prices:
        with noting_damage(self.folder):
            sources = [(verified_source(self.folder, source), source) for source in self.manifest.sources]
        (files, first), *later = sources
        options, step = ImportOptions.from_json(self.manifest.options), portion(progress, 0, 0.5 if later else 1)
        prices = Prices.of(read_panel([files], options, self.limits, step, answers=first.answers), self._blocks)
        for done, (files, source) in enumerate(later):
            step = portion(progress, 0.5 + 0.5 * done / len(later), 0.5 + 0.5 * (done + 1) / len(later))
            prices = self.extended(prices, files, source, step)[0]
        prices = self.keep(prices)
        pa.default_memory_pool().release_unused()
        return prices

    @property
    def _indexes(self) -> Cache:
        return Cache(self.folder, "prices")

    @property
    def _blocks(self) -> Path:
        return self.folder / "cache" / "blocks"
