"""The columns that users have pointed at, remembered for files with the same headings."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from acaf_core.data import COLUMN_OPTIONS, UNHEADED, ImportOptions, fingerprints, pointed_columns
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.checksums import read_sealed, write_sealed
from acaf_core.workspace.storage.files import Damaged, remove
from acaf_core.workspace.storage.manifest import Source
from acaf_core.workspace.storage.store import Workspace

_FOLDER = Path("context", "columns")  # checked and backed up with the rest of the context
_LATEST_SOURCES = 64  # each addition carries on the answers that it used, so the latest know them all


def first_answers(workspace: Workspace, files: Path, source: Source, options: ImportOptions) -> dict[str, str]:
    """For a draft's tables: what `options` point at, or else what was pointed at before."""
    known = {} if _names_columns(options) else _remembered(workspace) | source.answers
    return _answers(workspace, files, options, known)


def later_answers(workspace: Workspace, analysis: Analysis, files: Path, options: ImportOptions) -> dict[str, str]:
    """Headings that the analysis has read keep their reading, whatever has been said of them elsewhere since."""
    sources = [analysis.manifest.sources[0], *analysis.manifest.sources[-_LATEST_SOURCES:]]
    own = {headings: columns for source in sources for headings, columns in source.answers.items()}
    known = {} if _names_columns(options) else _remembered(workspace) | own
    answers = _answers(workspace, files, options, known)
    if not options.columns and answers.keys() - own.keys():
        folders = {analysis.folder / "sources" / source.id for source in (sources[0], sources[-1])}
        unaided = fingerprints(sorted(folders), options, workspace.limits) - own.keys()
        return {headings: columns for headings, columns in answers.items() if headings not in unaided}
    return answers


def remember(workspace: Workspace, answers: dict[str, str]) -> None:
    """Once they have led to a reading. Tables without headings are too alike to be known again in other analyses."""
    for headings, columns in answers.items():
        if not headings.startswith(UNHEADED):
            _path(workspace, headings).parent.mkdir(parents=True, exist_ok=True)
            write_sealed(_path(workspace, headings), {"columns": columns})


def _names_columns(options: ImportOptions) -> bool:
    return not options.columns and any(getattr(options, name) for name in COLUMN_OPTIONS)


def _answers(workspace: Workspace, files: Path, options: ImportOptions, known: dict[str, str]) -> dict[str, str]:
    present = fingerprints([files], replace(options, columns=None), workspace.limits) if known else set()
    answers = {headings: known[headings] for headings in sorted(present & known.keys())}
    for headings in fingerprints([files], options, workspace.limits) if options.columns else ():
        if options.columns and pointed_columns(options.columns).keys() - {"headings"}:
            answers[headings] = options.columns
        else:
            answers.pop(headings, None)
            remove(_path(workspace, headings))
    return answers


def _remembered(workspace: Workspace) -> dict[str, str]:
    found = {}
    for path in (workspace.root / _FOLDER).glob("*.json"):
        with suppress(Damaged):  # the reader then asks again
            found[path.stem] = read_sealed(path, "Delete it.")["columns"]
    return found


def _path(workspace: Workspace, headings: str) -> Path:
    return workspace.root / _FOLDER / f"{headings}.json"
