"""From a backup, put back what is missing or damaged. What is sound is never replaced."""

import gzip
import shutil
import tarfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from acaf_core.errors import InputError
from acaf_core.workspace.storage.files import move, new_id, remove, staged
from acaf_core.workspace.storage.manifest import MANIFEST
from acaf_core.workspace.storage.store import ANALYSES, DRAFTS, MARKER, TRASH, Workspace
from acaf_core.workspace.upkeep.backups import SHARED
from acaf_core.workspace.upkeep.checking import check_workspace

_UNCHANGED = "Nothing was changed."


def restore_backup(workspace: Workspace, backup: IO[bytes]) -> list[str]:
    """Returns a sentence for each thing put back. Safe beside a running server."""
    folder = workspace.upload_folder(new_id())  # on the same disk, and cleared after a crash
    try:
        _unpack(backup, folder)
        saved = Workspace(folder)  # which refuses a newer format
        unsound = {flaw.path for flaw in check_workspace(saved)}
        done = _add_missing(workspace, saved)
        while mended := _mend(workspace, saved, unsound):  # a mended page may name further files
            done += mended
        return done
    finally:
        remove(folder)


def _unpack(backup: IO[bytes], folder: Path) -> None:
    folder.mkdir(mode=0o700)
    try:
        with gzip.open(backup) as unpacked, tarfile.open(fileobj=unpacked, mode="r|") as archive:
            for member in archive:
                path = folder.joinpath(*_checked_parts(member))
                (path if member.isdir() else path.parent).mkdir(mode=0o700, parents=True, exist_ok=True)
                if content := archive.extractfile(member):
                    path.touch(0o600)
                    with path.open("wb") as file:
                        shutil.copyfileobj(content, file)
            while unpacked.read(2**20):  # gzip compares its checksum only at the very end
                pass
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"The backup is damaged, incomplete or not a backup. Try another. {_UNCHANGED}") from error
    if not (folder / MARKER).is_file():
        raise InputError(f"This is not a backup of AcAF Monitor: it has no {MARKER}. {_UNCHANGED}")


def _checked_parts(member: tarfile.TarInfo) -> tuple[str, ...]:
    parts = PurePosixPath(member.name).parts
    is_ours = bool(parts) and parts[0] in (MARKER, ANALYSES, DRAFTS, *SHARED) and ".." not in parts
    if not (is_ours and (member.isfile() or member.isdir())):
        raise InputError(f"This is not a backup of AcAF Monitor: it holds {member.name[:80]!r}. {_UNCHANGED}")
    return parts


def _add_missing(workspace: Workspace, saved: Workspace) -> list[str]:
    present = {name for shelf in (DRAFTS, ANALYSES, TRASH, "lab") for name in workspace.ids(shelf)}
    absent = [
        Path(shelf, name) for shelf in (ANALYSES, DRAFTS, "lab") for name in saved.ids(shelf) if name not in present
    ]
    for part in ("context", "secrets"):
        files = (path.relative_to(saved.root) for path in sorted((saved.root / part).rglob("*")) if path.is_file())
        absent += [name for name in files if not (workspace.root / name).exists()]
    for name in absent:
        _put(saved.root / name, workspace.root / name)
    return [f"Restored {name.as_posix()}." for name in absent]


def _mend(workspace: Workspace, saved: Workspace, unsound: set[Path | None]) -> list[str]:
    done = []
    for flaw in check_workspace(workspace):
        if flaw.path is None:
            continue
        name = flaw.path.relative_to(workspace.root)
        if not (saved.root / name).exists() or saved.root / name in unsound:
            continue
        unsound.add(saved.root / name)  # once is all that it can help
        if name.parts[2:] == (MANIFEST,):
            # An older manifest does not name what was added since, so the whole folder is set aside.
            aside = Path(TRASH, new_id())
            with workspace.unchanging(name.parts[1]):
                move(flaw.path.parent, workspace.root / aside)
                (workspace.root / aside).touch()
                _put(saved.root / name.parent, flaw.path.parent)
            done.append(
                f"Restored {name.parent.as_posix()} as it was at the backup. Add any later days again: their files "
                f"are in {aside.as_posix()}/sources."
            )
        else:
            _put(saved.root / name, flaw.path)
            done.append(f"Restored {name.as_posix()}.")
    return done


def _put(source: Path, target: Path) -> None:
    target.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with staged(target) as partial:
        source.replace(partial)
        if target.is_dir():
            remove(target)
