"""From storage format 1 to 2. No old file is changed but the manifest, and that by one rename at the end."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core.workspace.storage.checksums import folder_checksums
from acaf_core.workspace.storage.derived.maxima_files import maxima_file
from acaf_core.workspace.storage.files import remove, staged
from acaf_core.workspace.storage.manifest import MANIFEST, PAGED, Change, Manifest, write_manifest
from acaf_core.workspace.storage.parts.sources import described

FORMER_MANIFEST = "analysis.format-1.json"
_MADE = {"fit": ("fit", "Fitted."), "backtest": ("study", "Ran a backtest."), "volatility": ("study", "Fitted GARCH.")}


def from_format_1(folder: Path, record: dict[str, Any]) -> Manifest:
    """Writes nothing. Format 1 had no checksums for results, so they are believed as they are found."""
    lists = {name: {"pages": [], "latest": record.get(name, [])} for name in PAGED}
    manifest = Manifest.from_record(record | lists, folder)
    names = {manifest.maxima, *(saved.maxima for saved in manifest.results)}
    maxima = {name: maxima_file(folder, name, "").sha256 for name in names if name}
    results = [
        replace(saved, files=folder_checksums(folder / "results" / saved.id), maxima_sha256=maxima[saved.maxima])
        for saved in manifest.results
    ]
    unread = sum(not alert.read for alert in manifest.alerts)
    manifest = replace(manifest, results=results, changes=_known_changes(manifest), unread_alerts=unread)
    if manifest.maxima is None:
        return manifest
    has_gap_rule = manifest.content == "prices" and manifest.spacing != "intraday"
    return replace(
        manifest,
        maxima_sha256=maxima[manifest.maxima],
        options=manifest.options | ({"max_gap": 0} if has_gap_rule else {}),
        interval=_interval(folder, manifest) if manifest.spacing == "intraday" and maxima[manifest.maxima] else None,
        former_rules=True,
    )


def _known_changes(manifest: Manifest) -> list[Change]:
    """Format 1 kept no history, but its sources and results are dated."""
    first, *later = manifest.sources
    deeds = [(first.added, "import", f"Read {described(first)}.")]
    deeds += [(source.added, "update", f"Added {described(source)}.") for source in later]
    deeds += [(saved.made, *_MADE[saved.kind]) for saved in manifest.results]
    return [Change(when, "Not recorded", kind, what) for when, kind, what in sorted(deeds)]


def _interval(folder: Path, manifest: Manifest) -> int:
    """Format 1 did not keep it, but every worst bar starts at a multiple of it."""
    stamps = pd.DatetimeIndex(pd.read_parquet(maxima_file(folder, str(manifest.maxima), "").path)["stamp"])
    return manifest.options.get("interval") or math.gcd(*(stamps.hour * 60 + stamps.minute)) or 5


def store_migrated(folder: Path, manifest: Manifest) -> None:
    """The old manifest is kept beside the new. If this fails, the folder is as it was."""
    former = folder / FORMER_MANIFEST
    old = (folder / MANIFEST).read_bytes()
    try:
        with staged(former) as partial:
            partial.write_bytes(old)
        write_manifest(folder, manifest)
    except OSError:
        if (folder / MANIFEST).read_bytes() == old:
            remove(folder / "pages")
            remove(former)
        raise
    for path in (folder / "cache").glob("*"):  # they have no checksums
        remove(path)
