"""The files in `context/`, which belong to no one analysis."""

from pathlib import Path
from typing import Any

from acaf_core.errors import InputError
from acaf_core.workspace.storage.files import damage_reported, read_json, write_json
from acaf_core.workspace.storage.store import Workspace


def context_path(workspace: Workspace, *parts: str) -> Path:
    return workspace.root.joinpath("context", *parts)


def read_record(workspace: Workspace, path: Path) -> dict[str, Any]:
    with damage_reported(f"The file {path.relative_to(workspace.root)}"):
        return read_json(path)


def write_record(path: Path, record: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_json(path, record)


def checked_label(text: object, what: str, longest: int) -> str:
    tidy = " ".join("".join(c for c in str(text or "") if c.isprintable() or c.isspace()).split())
    if not 0 < len(tidy) <= longest:
        raise InputError(f"Give {what} a name of 1 to {longest} characters.")
    return tidy
