"""Adding days to an analysis, from an upload or from Yahoo. They run through the fit in use."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from acaf_core.data import ImportOptions
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent
from acaf_core.workspace.alerting import alerts_after, with_alerts, withdraw_alerts
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import commit_data, proposing
from acaf_core.workspace.storage.files import NotFound, move, now, remove
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.sources import extended, fingerprinted
from acaf_core.workspace.storage.store import Workspace


def add_days(
    workspace: Workspace,
    analysis_id: str,
    upload_id: str,
    options: dict[str, Any],
    replace_overlap: bool = False,
    progress: Progress = silent,
) -> str:
    source = Source(
        upload_id, now(), options=ImportOptions.from_json(options).to_json(), replaces_overlap=replace_overlap
    )
    return add_source(workspace, analysis_id, source, progress)


def add_source(workspace: Workspace, analysis_id: str, source: Source, progress: Progress) -> str:
    with workspace.changing_data(analysis_id) as analysis:
        if any(known.id == source.id for known in analysis.manifest.sources):
            return "These days have already been added."
        home = analysis.folder / "sources" / source.id
        files = _files_of(workspace.upload_folder(source.id), home)
        stored = analysis.panel(portion(progress, 0, 0.3))
        panel, report = extended(stored, files, source, analysis.manifest, analysis.limits, portion(progress, 0.3, 0.9))
        is_news = any(report[part] for part in ("days_added", "changed_days", "disagreeing", "unused"))
        if not is_news and len(panel.points) <= len(stored.points):
            remove(files)
            return "There is nothing new: the analysis already has all of these days."
        source = replace(fingerprinted(source, files), report=report)
        if files != home:
            remove(home)
            move(files, home)
        proposal = proposing(analysis, sources=[*analysis.manifest.sources, source])
        proposal.panel(read=lambda: panel)

        def raise_alerts(longer: Analysis, manifest: Manifest) -> Manifest:
            # An intraday day may have been only begun, so the last stored day is looked at again if it changed.
            last = analysis.q.index[-1]
            after = last if longer.q.get(last) == analysis.q[last] else analysis.q.index[-2]
            return with_alerts(manifest, alerts_after(longer, after))

        commit_data(workspace, proposal, panel, None if analysis.is_draft else raise_alerts)
    return " ".join(report["notes"][:3])


def _files_of(upload: Path, home: Path) -> Path:
    """A crash between moving the files and naming them in the manifest leaves them at home already."""
    for folder in (upload, home):
        if folder.is_dir():
            return folder
    raise NotFound("The uploaded files are no longer on the server. Upload them again.")


def revise_source(
    workspace: Workspace, analysis_id: str, source_id: str, change: str, progress: Progress = silent
) -> str:
    """Think again about added days: `remove` them, or let them `replace` or `keep` the stored days they overlap."""
    if change not in ("remove", "replace", "keep"):
        raise InputError("The change must be remove, replace or keep.")
    with workspace.changing_data(analysis_id) as analysis:
        first, *later = analysis.manifest.sources
        revised = [
            replace(source, replaces_overlap=change == "replace") if source.id == source_id else source
            for source in later
            if source.id != source_id or change != "remove"
        ]
        proposal = proposing(analysis, sources=[first, *revised])
        commit_data(workspace, proposal, proposal.panel(progress), withdraw_alerts)
    return {
        "remove": "Those days were removed.",
        "replace": "The newer values are in use.",
        "keep": "The earlier values are in use.",
    }[change]
