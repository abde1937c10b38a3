"""From an analysis's stored files to one panel."""

import hashlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from acaf_core.data import ImportOptions, Limits, Panel, append_panel, read_panel
from acaf_core.progress import Progress, portion
from acaf_core.workspace.storage.manifest import Manifest, Source

REPORTED = ("days_added", "changed_days", "disagreeing", "disagreements", "unused", "notes")
MOST_NAMED = 5


def fingerprinted(source: Source, folder: Path) -> Source:
    """With its files' names, and a hash: the file's own SHA-256, or that of the files' hashes in order of name."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    digests = []
    for path in paths:
        with path.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    whole = digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()
    return replace(source, sha256=whole, file_count=len(paths), files=[path.name for path in paths[:MOST_NAMED]])


def read_sources(folder: Path, manifest: Manifest, limits: Limits, progress: Progress) -> Panel:
    first, *later = manifest.sources
    options = ImportOptions.from_json(manifest.options)
    panel = read_panel([folder / "sources" / first.id], options, limits, portion(progress, 0, 0.5 if later else 1))
    for done, source in enumerate(later):
        step = portion(progress, 0.5 + 0.5 * done / len(later), 0.5 + 0.5 * (done + 1) / len(later))
        panel, _ = extended(panel, folder / "sources" / source.id, source, manifest, limits, step)
    return panel


def extended(
    panel: Panel, files: Path, source: Source, manifest: Manifest, limits: Limits, progress: Progress
) -> tuple[Panel, dict[str, Any]]:
    """The panel with a later source's days added, and the report of that."""
    # The date range chose what to start from; it must not turn away every day that comes after it.
    options = ImportOptions.from_json(manifest.options | {"last_date": None} | source.options)
    newer = read_panel([files], options, limits, progress, continuing=panel)
    # Yahoo rewrites adjusted prices after each dividend, so a return never spans two downloads.
    longer, report = append_panel(panel, newer, replace_overlap=source.replaces_overlap, bridge=not source.download)
    return longer, {name: value for name, value in report.to_json().items() if name in REPORTED}
