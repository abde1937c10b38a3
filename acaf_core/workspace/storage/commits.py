"""The two ways an analysis grows. Files are written first, and count only once the manifest names them."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from acaf_core.data import day_of, some_day_left
from acaf_core.model import fittable
from acaf_core.progress import Progress, silent
from acaf_core.risk import as_day
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import forget_damage
from acaf_core.workspace.storage.derived.leftovers import remove_superseded_maxima, restart_grace
from acaf_core.workspace.storage.derived.maxima_files import load_maxima, maxima_file, save_maxima
from acaf_core.workspace.storage.derived.prices import Days, day_numbers
from acaf_core.workspace.storage.files import Damaged, new_id, now
from acaf_core.workspace.storage.inventory import damage_of
from acaf_core.workspace.storage.manifest import IssuedForecast, Manifest, Saved
from acaf_core.workspace.storage.paged import appended
from acaf_core.workspace.storage.parts.results import save_result
from acaf_core.workspace.storage.store import Workspace

Also = Callable[[Analysis, Manifest], Manifest]  # given the analysis as it is about to be

_DATA = ("sources", "options", "exclusions", "revision")
_FIGURES = ("var95", "es95", "var99", "es99")


def maxima_digest(maxima: pd.DataFrame) -> str:
    """The SHA-256 of the maxima as `date,q,source` CSV."""
    return hashlib.sha256(maxima[["q", "source"]].to_csv(lineterminator="\n").encode()).hexdigest()


def proposing(analysis: Analysis, **changes: Any) -> Analysis:
    """The analysis as it would be. Nothing is stored. With other sources, it has other prices."""
    if "sources" in changes:
        changes["revision"] = new_id()
    return replace(analysis, manifest=replace(analysis.manifest, **changes))


def commit_data(
    workspace: Workspace,
    analysis: Analysis,
    proposal: Analysis,
    days: Days | None = None,
    also: Also | None = None,
    progress: Progress = silent,
) -> Analysis:
    """Store the proposal's sources, options and exclusions with the maxima that follow. Hold `changing_data` for this.

    Only the maxima of `days` are worked out again; with None, all are made afresh, by today's rules.
    `also` makes further changes to the manifest in the same write.
    """
    prices = proposal.prices(progress)
    maxima = some_day_left(prices.maxima(proposal.exclusions) if days is None else _revised(analysis, proposal, days))
    if proposal.manifest.fit:
        fittable(maxima["q"])  # or the monitor could no longer be drawn
    name, checksum = save_maxima(proposal.folder, maxima)
    values: dict[str, Any] = {part: getattr(proposal.manifest, part) for part in _DATA} | {
        "maxima": name,
        "maxima_sha256": checksum,
        "content": prices.reading.content,
        "spacing": prices.reading.spacing,
        "interval": prices.reading.interval,
        "is_loss": prices.reading.content != "maxima" or prices.options.maxima_are_losses,
        "former_rules": analysis.manifest.former_rules and days is not None,
    }
    after = replace(proposal, manifest=replace(proposal.manifest, **values))
    if after.manifest.fit:
        _ = after.summary  # now, so that neither the lock nor the next page waits for it

    def change(manifest: Manifest) -> Manifest:
        remove_superseded_maxima(after.folder, manifest, name)
        if len(after.manifest.sources) < len(manifest.sources):
            restart_grace(after.folder, manifest)
            forget_damage(after.folder)
        manifest = replace(manifest, **values)
        longer = after if manifest == after.manifest else replace(after, manifest=manifest)
        manifest = _with_forecast(longer, manifest)
        return also(longer, manifest) if also else manifest

    stored = workspace.edit(proposal.id, change)
    stored.price_cache.remove_others(analysis.price_cache)
    return stored


def _revised(analysis: Analysis, proposal: Analysis, days: Days) -> pd.DataFrame:
    """The stored maxima, with those of these days as the proposal has them."""
    stored, blocks = analysis.maxima, [block for block in proposal.prices().blocks if block.touches(days)]
    if not blocks:  # an exclusion can outlive the source that had its day
        return stored
    first, last = min(days[0], blocks[0].first), max(days[1], blocks[-1].last)
    new = proposal.prices().maxima(proposal.exclusions, days)
    numbers = day_numbers(stored.index)
    goes = (numbers >= first) & (numbers <= last)
    if analysis.manifest.former_rules:
        # Today's rules may make something else of the same files. Only days that this change touches give way.
        old = analysis.prices().maxima(analysis.exclusions, (first, last))
        same = new.index[(new["q"] == old["q"].reindex(new.index))]
        goes &= stored.index.isin(old.index.union(new.index).difference(same))
        new = new.drop(same)
    return pd.concat([part for part in (stored[~goes], new) if len(part)] or [new]).sort_index()


def commit_result(
    workspace: Workspace,
    analysis: Analysis,
    kind: str,
    result: Any,
    also: Callable[[Manifest, Saved], Manifest] | None = None,
) -> Analysis:
    """Store a result made from this snapshot of the analysis."""
    current, result_id, basis = workspace.open(analysis.id), new_id(), analysis.manifest
    files = save_result(current.folder / "results" / result_id, result)
    saved = Saved(result_id, kind, now(), str(basis.maxima), basis.exclusions, files, basis.maxima_sha256)
    if kind == "fit":
        _ = current.signals  # now, so that the lock does not wait for them

    def change(manifest: Manifest) -> Manifest:
        with suppress(Damaged):  # days added meanwhile may have cleared its maxima away
            load_maxima(maxima_file(current.folder, saved.maxima, saved.maxima_sha256), lambda: analysis.maxima)
        manifest = replace(manifest, results=appended(manifest.results, saved))
        manifest = also(manifest, saved) if also else manifest
        if current.damage:
            manifest = _without_damaged(replace(current, manifest=manifest), kind)
        return _with_forecast(replace(current, manifest=manifest), manifest) if manifest.fit == saved.id else manifest

    return workspace.edit(analysis.id, change)


def _without_damaged(analysis: Analysis, kind: str) -> Manifest:
    """Making a result again is the mend for a damaged one, which would otherwise be reported for ever."""
    manifest = analysis.manifest
    with suppress(Damaged):  # a page of the list itself
        lost = [saved for saved in manifest.saved(kind) if saved.id != manifest.fit and damage_of(analysis, saved)]
        for saved in lost:
            for file in (*analysis.files_of(saved), analysis.maxima_file_of(saved)):
                forget_damage(analysis.folder, file.path)
        return replace(manifest, results=[saved for saved in manifest.results if saved not in lost])
    return manifest


def _with_forecast(analysis: Analysis, manifest: Manifest) -> Manifest:
    """Keep the forecast for the day after the last, unless one has been issued already."""
    last = str(as_day(analysis.q.index[-1]))
    if not manifest.fit or (manifest.issued and day_of(manifest.issued[-1].after) >= day_of(last)):
        return manifest
    tomorrow = analysis.history.iloc[-1]
    figures = {name: None if pd.isna(tomorrow[name]) else float(tomorrow[name]) for name in _FIGURES}
    return replace(manifest, issued=appended(manifest.issued, IssuedForecast(last, now(), manifest.fit, **figures)))
