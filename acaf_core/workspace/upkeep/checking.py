"""Every stored file against its checksum."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acaf_core.errors import InputError
from acaf_core.workspace.context.events import own_events
from acaf_core.workspace.context.overlays import open_overlay, overlay_ids
from acaf_core.workspace.lab import open_run
from acaf_core.workspace.storage.files import Damaged, NotFound
from acaf_core.workspace.storage.inventory import find_damage
from acaf_core.workspace.storage.store import ANALYSES, DRAFTS, MARKER, Workspace


@dataclass(frozen=True)
class Flaw:
    owner: str  # an analysis's name, or what else holds the file
    message: str  # names the file and the mend
    path: Path | None

    def __str__(self) -> str:
        return f"{self.owner}: {self.message}"


def existing_workspace(root: Path) -> Workspace:
    """A mistyped path must not pass for a sound, empty data folder."""
    if not ((root / MARKER).exists() or (root / ANALYSES).is_dir()):
        raise InputError(f"{root} is not a data folder of AcAF Monitor. Name one with --data-dir or ACAF_DATA_DIR.")
    return Workspace(root)


def check_workspace(workspace: Workspace) -> list[Flaw]:
    """Safe beside a running server. Damaged maxima are made again where they can be; nothing else is changed."""
    flaws = []
    for shelf in (ANALYSES, DRAFTS):
        for analysis_id in workspace.ids(shelf):
            # A file that went while the server changed the analysis is no damage, so only what stays counts.
            if _flaws_of(workspace, analysis_id):
                flaws += _flaws_of(workspace, analysis_id)
    for owner, read in _other_records(workspace):
        try:
            with suppress(NotFound):
                read()
        except Damaged as damage:
            flaws.append(Flaw(owner, str(damage), damage.path))
    return flaws


def _flaws_of(workspace: Workspace, analysis_id: str) -> list[Flaw]:
    name = f"Analysis {analysis_id}"
    try:
        analysis = workspace.peek(analysis_id)
        name, found = analysis.manifest.name, find_damage(analysis)
    except NotFound:
        return []
    except Damaged as damage:
        found = [damage]
    return [Flaw(name, str(damage), damage.path) for damage in found]


def _other_records(workspace: Workspace) -> Iterator[tuple[str, Callable[[], object]]]:
    yield "Events", partial(own_events, workspace)
    for overlay_id in overlay_ids(workspace):
        yield "An outside series", partial(open_overlay, workspace, overlay_id)
    for run_id in workspace.ids("lab"):
        yield "A lab run", partial(_read_run, workspace, run_id)


def _read_run(workspace: Workspace, run_id: str) -> None:
    open_run(workspace, run_id).result()
