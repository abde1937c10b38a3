"""No stored byte is believed before its SHA-256 is checked. What fails is named, with its mend."""

import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acaf_core.workspace.storage.files import Damaged, is_shortage, remove, staged

RESTORE = "Restore it from a backup."
SEAL = "checksum"
_SHELVES = ("analyses", "drafts", "trash", "lab", "context")


def sha256_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digest_of(value: Any) -> str:
    """Of anything that JSON can hold, however it is laid out in a file."""
    return sha256_of(json.dumps(value, sort_keys=True, separators=(",", ":")).encode())


def file_sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def folder_checksums(folder: Path) -> dict[str, str]:
    """By path within the folder, in order."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): file_sha256(path) for path in paths}


def damage_to(path: Path, mend: str = RESTORE, state: str | None = None) -> Damaged:
    start = max((place for place, part in enumerate(path.parts[:-1]) if part in _SHELVES), default=-1)
    state = state or ("is damaged" if path.exists() else "is missing")
    error = Damaged(
        f"The stored {'folder' if path.is_dir() else 'file'} {'/'.join(path.parts[start:])} {state}. {mend}"
    )
    error.path = path
    return error


@contextmanager
def reading(path: Path, mend: str = RESTORE) -> Iterator[None]:
    """Around the reading of one file. Running short of memory or of open files is no fault of the file."""
    try:
        yield
    except Damaged:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        if is_shortage(error):
            raise
        if isinstance(error, PermissionError):
            raise damage_to(path, "Let the account that runs the server read it.", "cannot be opened") from error
        raise damage_to(path, mend) from error


@dataclass(frozen=True)
class StoredFile:
    path: Path
    sha256: str
    mend: str = RESTORE

    def read(self) -> bytes:
        with reading(self.path, self.mend):
            content = self.path.read_bytes()
        if sha256_of(content) != self.sha256:
            raise damage_to(self.path, self.mend)
        return content

    def write(self, content: bytes, *, durable: bool = True) -> None:
        """Unless it is there already, and sound."""
        try:
            self.read()
        except Damaged:
            with staged(self.path, durable=durable) as partial:
                partial.write_bytes(content)


def write_sealed(path: Path, record: dict[str, Any], *, durable: bool = True) -> None:
    """As JSON that holds its own checksum."""
    record = json.loads(json.dumps(record, allow_nan=False))  # as it will be read back
    with staged(path, durable=durable) as partial:
        partial.write_text(json.dumps(record | {SEAL: digest_of(record)}), encoding="utf-8")


def read_sealed(path: Path, mend: str = RESTORE, *, unsealed: Callable[[int], bool] | None = None) -> dict[str, Any]:
    """`unsealed` says of a storage format whether its records may lack the checksum."""
    with reading(path, mend):
        record = json.loads(path.read_bytes())
        if SEAL not in record and unsealed and unsealed(record["format"]):
            return record
        if record.pop(SEAL) != digest_of(record):
            raise ValueError("wrong checksum")
    return record


@contextmanager
def noting_damage(folder: Path) -> Iterator[None]:
    """Leave word of damage met in an analysis's folder, for the overview, which has no time to look for it."""
    try:
        yield
    except Damaged as error:
        if error.path and error.path.is_relative_to(folder):
            name = error.path.relative_to(folder).as_posix()
            note = {"file": name, "state": _state(error.path), "message": str(error)}
            with suppress(OSError):
                (folder / "cache").mkdir(exist_ok=True)
                write_sealed(_note(folder, error.path), note, durable=False)
        raise


def noted_damage(folder: Path) -> list[str]:
    """A note holds until its file is touched, as by putting it back from a backup."""
    messages = []
    for path in sorted(_notes(folder).glob("[!.]*")):
        with suppress(Damaged):
            note = read_sealed(path)
            if note["state"] == _state(folder / note["file"]):
                messages.append(note["message"])
    return messages


def forget_damage(folder: Path, path: Path | None = None) -> None:
    """Of one file, or of all."""
    remove(_note(folder, path) if path else _notes(folder))


def _note(folder: Path, path: Path) -> Path:
    return _notes(folder) / digest_of(path.relative_to(folder).as_posix())[:16]


def _notes(folder: Path) -> Path:
    return folder / "cache" / "damage"


def _state(path: Path) -> list[int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return [found.st_size, found.st_ctime_ns]
