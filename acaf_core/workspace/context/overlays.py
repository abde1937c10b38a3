"""Outside series, such as the VIX, to lay beside any analysis. No calculation uses them."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from acaf_core.data import read_dated_values
from acaf_core.errors import InputError
from acaf_core.workspace.context.records import checked_label, context_path, read_record, write_record
from acaf_core.workspace.storage.files import NotFound, checked_id, is_id, locked, new_id, remove
from acaf_core.workspace.storage.store import Workspace

LONGEST_OVERLAY_NAME = 40


@dataclass(frozen=True, eq=False)
class Overlay:
    id: str
    name: str
    values: pd.Series  # by date


def overlay_ids(workspace: Workspace) -> list[str]:
    return sorted(path.stem for path in context_path(workspace, "overlays").glob("*.json") if is_id(path.stem))


def overlays(workspace: Workspace) -> list[Overlay]:
    """Those that open, by name."""
    found = []
    for overlay_id in overlay_ids(workspace):
        with suppress(InputError):
            found.append(open_overlay(workspace, overlay_id))
    return sorted(found, key=lambda overlay: overlay.name.casefold())


def open_overlay(workspace: Workspace, overlay_id: str) -> Overlay:
    record = read_record(_existing(workspace, overlay_id))
    dates = pd.DatetimeIndex(record["dates"], name="date")
    return Overlay(overlay_id, record["name"], pd.Series(record["values"], dates, float, record["name"]))


def add_overlay(workspace: Workspace, upload_id: str, name: str | None = None) -> Overlay:
    """One of the same name is brought up to date: it keeps its id, and the days that the upload lacks."""
    folder = workspace.upload_folder(upload_id)
    values = read_dated_values(folder, workspace.limits)
    file = min(path.name for path in folder.rglob("*") if path.is_file())
    name = checked_label(name or file.partition(".")[0][:LONGEST_OVERLAY_NAME], "the series", LONGEST_OVERLAY_NAME)
    with locked(workspace.root / "locks" / "context.overlays"):
        earlier = next((one for one in overlays(workspace) if one.name == name), None)
        if earlier:
            values = values.combine_first(earlier.values)
        overlay_id = earlier.id if earlier else new_id()
        dates = pd.DatetimeIndex(values.index).strftime("%Y-%m-%d").tolist()
        write_record(_path(workspace, overlay_id), {"name": name, "dates": dates, "values": values.tolist()})
    remove(folder)
    return open_overlay(workspace, overlay_id)


def remove_overlay(workspace: Workspace, overlay_id: str) -> None:
    """Works on a damaged one too."""
    remove(_existing(workspace, overlay_id))


def _existing(workspace: Workspace, overlay_id: str) -> Path:
    path = _path(workspace, overlay_id)
    if not path.exists():
        raise NotFound("There is no such outside series. It may have been removed.")
    return path


def _path(workspace: Workspace, overlay_id: str) -> Path:
    return context_path(workspace, "overlays", f"{checked_id(overlay_id, 'outside series')}.json")
