"""Runs of the simulation studies: `lab/<id>/run.json`, and `result/` beside it once there is one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acaf_core.errors import InputError
from acaf_core.model import studies
from acaf_core.progress import Progress, silent
from acaf_core.workspace.storage.checksums import read_sealed, reading, write_sealed
from acaf_core.workspace.storage.files import (
    NotFound,
    checked_id,
    new_id,
    now,
    remove,
    staged,
)
from acaf_core.workspace.storage.manifest import FORMAT, check_format
from acaf_core.workspace.storage.parts.results import CHECKSUMS, load_result, save_result
from acaf_core.workspace.storage.store import Workspace

_AGAIN = "Remove the run, and run the study again."
STUDIES: dict[str, Callable[..., Any]] = {
    "recovery": studies.recovery_study,
    "wrong-model": studies.wrong_model_study,
    "monte-carlo": studies.monte_carlo_study,
    "factor": studies.factor_study,
    "estimators": studies.estimator_study,
    "price-limit": studies.price_limit_study,
}


@dataclass(frozen=True)
class LabRun:
    id: str
    folder: Path
    study: str
    made: str
    title: str
    arguments: dict[str, Any]
    is_sealed: bool = True  # runs of storage format 1 have no checksums

    @property
    def is_done(self) -> bool:
        return (self.folder / "result").is_dir()

    def result(self) -> dict[str, Any] | None:
        if not self.is_done:
            return None
        folder = self.folder / "result"
        return load_result(folder, read_sealed(folder / CHECKSUMS, _AGAIN) if self.is_sealed else None, _AGAIN)


def create_run(workspace: Workspace, study: str, title: str, arguments: dict[str, Any]) -> LabRun:
    if study not in STUDIES:
        raise InputError(f"There is no such study. Choose one of: {', '.join(STUDIES)}.")
    run_id = new_id()
    with staged(_folder(workspace, run_id)) as folder:
        folder.mkdir()
        record = {"format": FORMAT, "study": study, "made": now(), "title": title, "arguments": arguments}
        write_sealed(folder / "run.json", record)
    return open_run(workspace, run_id)


def open_run(workspace: Workspace, run_id: str) -> LabRun:
    folder = _folder(workspace, run_id)
    if not folder.is_dir():
        raise NotFound("There is no such run in the lab. It may have been removed.")
    record = read_sealed(folder / "run.json", _AGAIN, unsealed=lambda found: found != FORMAT)
    with reading(folder / "run.json", _AGAIN):
        check_format(found := record.pop("format"), "This run")
        return LabRun(run_id, folder, **record, is_sealed=found > 1)


def list_runs(workspace: Workspace) -> list[LabRun]:
    """Newest first."""
    runs = []
    for run_id in workspace.ids("lab"):
        with suppress(InputError):
            runs.append(open_run(workspace, run_id))
    return sorted(runs, key=lambda run: run.made, reverse=True)


def complete_run(workspace: Workspace, run_id: str, progress: Progress = silent) -> None:
    run = open_run(workspace, run_id)
    if run.result() is None:
        result = STUDIES[run.study](**run.arguments, progress=progress)
        save_result(open_run(workspace, run_id).folder / "result", result, sealed=True)


def remove_run(workspace: Workspace, run_id: str) -> None:
    remove(_folder(workspace, run_id))


def _folder(workspace: Workspace, run_id: str) -> Path:
    return workspace.root / "lab" / checked_id(run_id, "run")
