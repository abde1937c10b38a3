"""The two ways an analysis grows. Files are written first, and count only once the manifest names them."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core.data import Panel, daily_maxima
from acaf_core.model import fittable
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import new_id, now, staged
from acaf_core.workspace.storage.manifest import Manifest, Saved
from acaf_core.workspace.storage.results import save_result
from acaf_core.workspace.storage.store import Workspace


def maxima_digest(maxima: pd.DataFrame) -> str:
    """The SHA-256 of the maxima as `date,q,source` CSV."""
    return hashlib.sha256(maxima[["q", "source"]].to_csv(lineterminator="\n").encode()).hexdigest()


def proposing(analysis: Analysis, **changes: Any) -> Analysis:
    """The analysis as it would be. Nothing is stored."""
    return replace(analysis, manifest=replace(analysis.manifest, **changes))


def commit_data(
    workspace: Workspace, proposal: Analysis, panel: Panel, also: Callable[[Analysis, Manifest], Manifest] | None = None
) -> Analysis:
    """Store the proposal's sources, options and exclusions with the maxima that follow. Hold `changing_data` for this.

    `also` makes further changes to the manifest in the same write, given the analysis as it is about to be.
    """
    maxima = daily_maxima(panel, proposal.exclusions)
    if proposal.manifest.fit:
        fittable(maxima["q"])  # or the monitor could no longer be drawn
    name = hashlib.sha256(pd.util.hash_pandas_object(maxima).to_numpy().tobytes()).hexdigest()[:12]
    with staged(proposal.folder / "maxima" / f"{name}.parquet") as partial:
        maxima.to_parquet(partial)
    values = {part: getattr(proposal.manifest, part) for part in ("sources", "options", "exclusions")}
    values |= {
        "maxima": name,
        "content": panel.reading.content,
        "spacing": panel.reading.spacing,
        "is_loss": panel.is_loss,
    }

    def change(manifest: Manifest) -> Manifest:
        _restart_grace(proposal.folder, manifest)
        manifest = replace(manifest, **values)
        return also(replace(proposal, manifest=manifest), manifest) if also else manifest

    return workspace.edit(proposal.id, change)


def _restart_grace(folder: Path, manifest: Manifest) -> None:
    """Files that no manifest names are removed by age, and a reader or a backup may still want these."""
    sources = (folder / "sources" / source.id for source in manifest.sources)
    for path in (folder / "maxima" / f"{manifest.maxima}.parquet", *sources):
        with suppress(OSError):
            os.utime(path)


def commit_result(
    workspace: Workspace,
    analysis: Analysis,
    kind: str,
    result: Any,
    also: Callable[[Manifest, Saved], Manifest] | None = None,
) -> Analysis:
    """Store a result made from this snapshot of the analysis."""
    saved = Saved(new_id(), kind, now(), str(analysis.manifest.maxima), analysis.manifest.exclusions)
    save_result(workspace.open(analysis.id).folder / "results" / saved.id, result)

    def change(manifest: Manifest) -> Manifest:
        manifest = replace(manifest, results=[*manifest.results, saved])
        return also(manifest, saved) if also else manifest

    return workspace.edit(analysis.id, change)
