"""Adding prices to an analysis, and thinking again about them. They run through the fit in use."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.data import AppendReport, ImportOptions, maxima_of, under_usual_gap_rule
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent
from acaf_core.workspace.alerting import AlertReview
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.pointed import later_answers, remember
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import Also, commit_data, proposing
from acaf_core.workspace.storage.derived.prices import ALWAYS
from acaf_core.workspace.storage.files import NotFound, move, now, remove
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.paged import appended
from acaf_core.workspace.storage.parts.sources import described, fingerprinted, verified_source
from acaf_core.workspace.storage.store import Workspace

_REPORTED = ("days_added", "changed_days", "disagreeing", "disagreements", "unused", "filled", "notes", "cautions")
_MOST_CHANGED_DAYS = 50  # in a stored report; its notes give their number
_LATEST_SOURCES = 64  # a job that is run twice comes again long before so many others
_REVISIONS = {
    "remove": ("Those days were removed.", "Removed {}."),
    "replace": ("The newer values are in use.", "Let {} replace the values that it contradicts."),
    "keep": ("The earlier values are in use.", "Kept the values that {} contradicts."),
}


def add_days(
    workspace: Workspace,
    analysis_id: str,
    upload_id: str,
    options: dict[str, Any],
    replace_overlap: bool = False,
    progress: Progress = silent,
    reason: str = "",
) -> str:
    source = Source(
        upload_id, now(), options=ImportOptions.from_json(options).to_json(), replaces_overlap=replace_overlap
    )
    return add_source(workspace, analysis_id, source, progress, reason=checked_reason(reason))


def add_source(
    workspace: Workspace,
    analysis_id: str,
    source: Source,
    progress: Progress,
    also: Also | None = None,
    reason: str = "",
) -> str:
    """Its files are in the upload folder of its id. `also` joins the same write, even if they bring nothing new."""
    with workspace.changing_data(analysis_id) as analysis:
        if any(known.id == source.id for known in analysis.manifest.sources[-_LATEST_SOURCES:]):
            return "These days have already been added."
        home = analysis.folder / "sources" / source.id
        files = _files_of(workspace.upload_folder(source.id), home)
        stored, review = analysis.prices(portion(progress, 0, 0.3)), AlertReview(analysis, arriving=True)
        chosen = ImportOptions.from_json(source.options)
        answers = {} if source.download else later_answers(workspace, analysis, files, chosen)
        source = replace(source, options=replace(chosen, columns=None).to_json(), answers=answers)
        prices, report, days = analysis.price_cache.extended(stored, files, source, portion(progress, 0.3, 0.8))
        remember(workspace, answers if chosen.columns else {})
        if not report.is_news:
            if also:
                workspace.edit(analysis_id, lambda manifest: also(analysis, manifest))
            if source.download:  # an upload waits to be tidied away, as a job run again after a crash needs it
                remove(files)
            return "There is nothing new: the analysis already has all of these days."
        source = replace(fingerprinted(source, files), report=_kept_of(report))
        if files != home:
            remove(home)
            move(files, home)
        verified_source(analysis.folder, source)  # which also lists its files
        proposal = proposing(analysis, sources=appended(analysis.manifest.sources, source))
        proposal.price_cache.keep(prices)
        message = " ".join(report.notes[: 3 + len(report.cautions)])

        def follow_up(longer: Analysis, manifest: Manifest) -> Manifest:
            kind = "revision" if report.replaced and report.disagreeing else "update"
            manifest = review(longer, recorded(manifest, kind, f"Added {described(source)}. {message}", reason))
            return also(longer, manifest) if also else manifest

        progress(0.8, "Working out the outlook")
        commit_data(workspace, analysis, proposal, days, follow_up)
    return message


def _files_of(upload: Path, home: Path) -> Path:
    """A crash between moving the files and naming them in the manifest leaves them at home already."""
    for folder in (upload, home):
        if folder.is_dir():
            return folder
    raise NotFound("The uploaded files are no longer on the server. Upload them again.")


def _kept_of(report: AppendReport) -> dict[str, Any]:
    record = replace(report, changed_days=report.changed_days[-_MOST_CHANGED_DAYS:]).to_json()
    return {name: record[name] for name in _REPORTED}


def revise_source(
    workspace: Workspace, analysis_id: str, source_id: str, change: str, progress: Progress = silent, reason: str = ""
) -> str:
    """Think again about added days: `remove` them, or let them `replace` or `keep` the stored days they overlap."""
    if change not in _REVISIONS:
        raise InputError("The change must be remove, replace or keep.")
    (message, deed), reason = _REVISIONS[change], checked_reason(reason)
    with workspace.changing_data(analysis_id) as analysis:
        first, *later = analysis.manifest.sources
        revised = [
            replace(source, replaces_overlap=change == "replace") if source.id == source_id else source
            for source in later
            if source.id != source_id or change != "remove"
        ]
        if revised != later:
            (source,) = (source for source in later if source.id == source_id)
            what = deed.format(f"the addition of {source.added[:10]} ({described(source)})")
            proposal, follow_up = proposing(analysis, sources=[first, *revised]), _revision(analysis, what, reason)
            commit_data(workspace, analysis, proposal, ALWAYS, follow_up, progress)
    return message


def read_again(workspace: Workspace, analysis_id: str, progress: Progress = silent, reason: str = "") -> str:
    """Put an analysis that an earlier version stored under today's rules. Its fits and exclusions stay."""
    with workspace.changing_data(analysis_id) as analysis:
        if not analysis.manifest.former_rules:
            return "This analysis already follows today's rules."
        options = {name: value for name, value in analysis.manifest.options.items() if name != "max_gap"}
        proposal = proposing(analysis, sources=analysis.manifest.sources, options=options)
        follow_up = _revision(analysis, "Read the sources again, by today's rules.", checked_reason(reason))
        stored = analysis.maxima
        changed = len(
            _differences(stored, commit_data(workspace, analysis, proposal, None, follow_up, progress).maxima)
        )
    return f"Read again: {changed:,} day{'' if changed == 1 else 's'} changed."


def _revision(analysis: Analysis, what: str, reason: str) -> Also:
    review = AlertReview(analysis)
    return lambda revised, manifest: review(revised, recorded(manifest, "revision", what, reason))


def changes_if_read_again(analysis: Analysis) -> pd.DataFrame:
    """The days that `read_again` would change: `stored`, `q` and `source`, with NaN where a day comes or goes."""
    if not analysis.manifest.former_rules:
        return _differences(analysis.maxima, analysis.maxima)

    def compare() -> pd.DataFrame:
        parts = [maxima_of(panel, analysis.exclusions) for panel in under_usual_gap_rule(analysis.prices().panels())]
        return _differences(analysis.maxima, pd.concat([part for part in parts if len(part)] or parts))

    return analysis.derived("again", analysis.data_version, compare, pd.DataFrame.to_parquet, pd.read_parquet)


def _differences(stored: pd.DataFrame, again: pd.DataFrame) -> pd.DataFrame:
    both = stored["q"].rename("stored").to_frame().join(again[["q", "source"]], how="outer")
    return both[~np.isclose(both["stored"], both["q"], rtol=1e-9, atol=1e-12)]
