"""A backup is a gzipped tar of the data folder, less its caches, trash and jobs."""

import gzip
import os
import shutil
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from acaf_core.workspace.storage.files import remove
from acaf_core.workspace.storage.store import ANALYSES, DRAFTS, MARKER, Workspace

SHARED = ("lab", "context", "secrets")  # each file in these is written whole, and stands alone


def write_backup(workspace: Workspace, output: IO[bytes], scratch: Path | None = None) -> int:
    """Each analysis is saved as it stood at one moment, whatever the server does. Returns how many there are.

    `scratch` needs room for a copy of the largest analysis.
    """
    saved = 0
    with (
        tempfile.TemporaryDirectory(prefix=".acaf-backup-", dir=scratch) as folder,
        gzip.GzipFile("", "wb", 1, output) as packed,
        tarfile.open(fileobj=packed, mode="w|") as archive,
    ):
        copy = Path(folder, "copy")
        # Drafts are listed first, since one that is fitted meanwhile moves on to the analyses.
        for analysis_id in sorted({*workspace.ids(DRAFTS), *workspace.ids(ANALYSES)}):
            _copy_analysis(workspace, analysis_id, copy)  # the bulk, while nobody waits
            with workspace.unchanging(analysis_id):
                shelf = _copy_analysis(workspace, analysis_id, copy)
            if shelf:
                archive.add(copy, f"{shelf}/{analysis_id}")
                saved += 1
            remove(copy)
        for name in SHARED:
            _mirror(workspace.root / name, copy)
            archive.add(copy, name)
            remove(copy)
        archive.add(workspace.root / MARKER, MARKER)  # last, so that it is never older than an analysis's format
    return saved


def _copy_analysis(workspace: Workspace, analysis_id: str, copy: Path) -> str | None:
    shelf = next((shelf for shelf in (DRAFTS, ANALYSES) if (workspace.root / shelf / analysis_id).is_dir()), None)
    if shelf:
        _mirror(workspace.root / shelf / analysis_id, copy)
    return shelf


def _mirror(source: Path, copy: Path) -> None:
    """Make the copy match, by copying only what differs."""
    copy.mkdir(exist_ok=True)
    wanted, held = _listing(source), _listing(copy)
    for name in held.keys() - wanted.keys():
        remove(copy / name)
    for name, state in wanted.items():
        if state is None:
            (copy / name).mkdir(exist_ok=True)
        # Clocks are too coarse to show that a small file, such as a manifest, was just replaced.
        elif state != held.get(name) or len(name.parts) == 1:
            with suppress(FileNotFoundError):  # superseded, so no manifest names it
                shutil.copy2(source / name, copy / name)


def _listing(root: Path) -> dict[Path, tuple[int, int] | None]:
    """Each file's size and time, and None for a folder, parents first."""

    def unless_gone(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    found: dict[Path, tuple[int, int] | None] = {}
    for parent, folders, files in os.walk(root, onerror=unless_gone):
        place = Path(parent).relative_to(root)
        folders[:] = [name for name in folders if _is_kept(place / name)]
        found |= dict.fromkeys(place / name for name in folders)
        for name in filter(_is_kept, (place / name for name in files)):
            with suppress(FileNotFoundError):
                state = (root / name).stat()
                found[name] = state.st_size, state.st_mtime_ns
    return found


def _is_kept(name: Path) -> bool:
    return name != Path("cache") and not name.match(".*.partial")
