"""From storage format 1 to 2. No old file is changed but the manifest, and that by one rename at the end."""

import math
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core.workspace.storage.checksums import folder_checksums
from acaf_core.workspace.storage.derived.maxima_files import maxima_file, sound_checksum
from acaf_core.workspace.storage.files import remove, staged
from acaf_core.workspace.storage.manifest import MANIFEST, PAGED, Manifest, write_manifest

FORMER_MANIFEST = "analysis.format-1.json"


def from_format_1(folder: Path, record: dict[str, Any]) -> Manifest:
    """Writes nothing. Format 1 had no checksums for results, so they are believed as they are found."""
    lists = {name: {"pages": [], "latest": record.get(name, [])} for name in PAGED}
    manifest = Manifest.from_record(record | lists, folder)
    names = {manifest.maxima, *(saved.maxima for saved in manifest.results)}
    maxima = {name: sound_checksum(maxima_file(folder, name, "").path) for name in names if name}
    results = [
        replace(saved, files=folder_checksums(folder / "results" / saved.id), maxima_sha256=maxima[saved.maxima])
        for saved in manifest.results
    ]
    manifest = replace(manifest, results=results, unread_alerts=sum(not alert.read for alert in manifest.alerts))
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


def _interval(folder: Path, manifest: Manifest) -> int:
    """Format 1 did not keep it, but every worst bar starts at a multiple of it."""
    stamps = pd.DatetimeIndex(pd.read_parquet(maxima_file(folder, str(manifest.maxima), "").path)["stamp"])
    return manifest.options.get("interval") or math.gcd(*(stamps.hour * 60 + stamps.minute)) or 5


def store_migrated(folder: Path, manifest: Manifest) -> None:
    """The old manifest is kept beside the new. If this fails, the folder is as it was."""
    former = folder / FORMER_MANIFEST
    with staged(former) as partial:
        shutil.copyfile(folder / MANIFEST, partial)
    try:
        write_manifest(folder, manifest)
    except OSError:
        if former.read_bytes() == (folder / MANIFEST).read_bytes():
            remove(folder / "pages")
            remove(former)
        raise
    for path in (folder / "cache").glob("*"):  # they have no checksums
        remove(path)
