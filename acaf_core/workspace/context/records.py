"""The files in `context/`, which belong to no one analysis."""

from pathlib import Path
from typing import Any

from acaf_core.errors import InputError
from acaf_core.workspace.storage.checksums import read_sealed, write_sealed
from acaf_core.workspace.storage.files import Damaged
from acaf_core.workspace.storage.store import Workspace

MEND = "Restore it from a backup, or delete it and enter what it held again."


def context_path(workspace: Workspace, *parts: str) -> Path:
    return workspace.root.joinpath("context", *parts)


def read_record(path: Path) -> dict[str, Any]:
    return read_sealed(path, MEND)


def write_record(path: Path, record: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_sealed(path, record)


def context_damage(workspace: Workspace) -> list[str]:
    """Each damaged file, with its mend."""
    found = []
    for path in sorted(context_path(workspace).rglob("*.json")):
        try:
            read_record(path)
        except Damaged as damage:
            if path.exists():  # and not removed a moment ago
                found.append(str(damage))
    return found


def checked_label(text: object, what: str, longest: int) -> str:
    tidy = " ".join("".join(c for c in str(text or "") if c.isprintable() or c.isspace()).split())
    if not 0 < len(tidy) <= longest:
        raise InputError(f"Give {what} a name of 1 to {longest} characters.")
    return tidy
