"""Clearing away the files of an analysis that its manifest no longer names."""

import os
from contextlib import suppress
from pathlib import Path

from acaf_core.workspace.storage.files import DAY, Damaged, older_than, remove
from acaf_core.workspace.storage.manifest import Manifest

LEFTOVER_SECONDS = 3600  # longer than any reader holds a snapshot


def remove_leftovers(folder: Path, manifest: Manifest) -> None:
    """By age, since a change in progress has files that are not named yet."""
    with suppress(Damaged):  # what a damaged page names is not known, so nothing goes
        named = _maxima_named(manifest) | {file.path.stem for file in manifest.page_files()}
        named |= {source.id for source in manifest.sources} | {saved.id for saved in manifest.results}
        for part, age in {"maxima": LEFTOVER_SECONDS, "pages": DAY, "results": DAY, "sources": DAY}.items():
            for path in older_than(folder / part, age):
                if path.stem not in named:
                    remove(path)
    for part in ("cache", "cache/blocks"):
        for path in older_than(folder / part, LEFTOVER_SECONDS):
            if path.suffix == ".partial":
                remove(path)


def remove_superseded_maxima(folder: Path, manifest: Manifest, new: str) -> None:
    """Hold the edit lock for this. The manifest's own stay for those who are reading them."""
    with suppress(Damaged):
        named = {new, *_maxima_named(manifest)}
        for path in (folder / "maxima").glob("*.parquet"):
            if path.stem not in named:
                remove(path)


def restart_grace(folder: Path, manifest: Manifest) -> None:
    """Before a source is dropped: a reader or a backup may still want it, and it would go by its age."""
    for source in manifest.sources:
        with suppress(OSError):
            os.utime(folder / "sources" / source.id)


def _maxima_named(manifest: Manifest) -> set[str]:
    return {str(manifest.maxima), *(saved.maxima for saved in manifest.results)}
