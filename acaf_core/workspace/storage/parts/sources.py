"""The files of an upload or download, kept as they came."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from acaf_core.data import some
from acaf_core.workspace.storage.checksums import (
    StoredFile,
    damage_to,
    folder_checksums,
    read_sealed,
    reading,
    sha256_of,
    write_sealed,
)
from acaf_core.workspace.storage.files import Damaged
from acaf_core.workspace.storage.manifest import Source

MOST_NAMED = 5


def fingerprinted(source: Source, folder: Path) -> Source:
    """With its files' names, and a hash: the file's own SHA-256, or that of the files' hashes in order of name."""
    found = folder_checksums(folder)
    return replace(source, sha256=_whole(found), file_count=len(found), files=_first_names(found))


def described(source: Source) -> str:
    if source.download:
        return "a download from Yahoo"
    files = some(source.files) if source.file_count <= len(source.files) else f"{source.file_count:,} files"
    return f"{files} by the columns pointed out" if source.answers else files


def verified_source(folder: Path, source: Source) -> Path:
    """The source's folder within the analysis's, once its files are known to be those that came."""
    source_files(folder, source)
    return folder / "sources" / source.id


def source_files(folder: Path, source: Source) -> list[StoredFile]:
    """Checks them. Several are listed in `sources/<id>.json`, so that the one at fault can be named."""
    home, listing = folder / "sources" / source.id, folder / "sources" / f"{source.id}.json"
    mend = f"It came on {source.added[:10]}. Restore it from a backup, or put the original back in its place."
    if not source.sha256:  # a download that has yet to begin
        return []
    with reading(home, mend):
        found = folder_checksums(home)
    listed = _listed(listing, source)
    if listed is None and (_whole(found), _first_names(found)) == (source.sha256, source.files):
        listed = found
        if len(found) > 1:
            with suppress(OSError):
                write_sealed(listing, {"files": list(found.items())})
    if listed is None:
        only = next(iter(found), None) if len(found) == 1 else None
        name = only if only and Path(only).name == source.files[0] else source.files[0]
        raise damage_to(home / name if source.file_count == 1 and len(found) < 2 else home, mend)
    for name, sha256 in listed.items():
        if found.get(name) != sha256:
            raise damage_to(home / name, mend)
    for name in found.keys() - listed.keys():
        raise damage_to(home / name, "Remove it.", "does not belong there")
    return [StoredFile(home / name, sha256, mend) for name, sha256 in listed.items()]


def _listed(listing: Path, source: Source) -> dict[str, str] | None:
    with suppress(Damaged):
        if source.file_count > 1 and _whole(listed := dict(read_sealed(listing)["files"])) == source.sha256:
            return listed
    return None


def _whole(checksums: dict[str, str]) -> str:
    digests = list(checksums.values())
    return digests[0] if len(digests) == 1 else sha256_of("".join(digests).encode())


def _first_names(checksums: dict[str, str]) -> list[str]:
    return [Path(name).name for name in list(checksums)[:MOST_NAMED]]
