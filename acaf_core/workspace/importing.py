"""Drafts: making one from files or Yahoo, and reading it."""

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from acaf_core.data import ImportOptions, yahoo
from acaf_core.errors import InputError
from acaf_core.progress import Progress, portion, silent
from acaf_core.workspace.editing import checked_name
from acaf_core.workspace.history import recorded
from acaf_core.workspace.pointed import first_answers, remember
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.commits import commit_data, proposing
from acaf_core.workspace.storage.files import Conflict, new_id, now, staged
from acaf_core.workspace.storage.manifest import Manifest, Source
from acaf_core.workspace.storage.parts.sources import described, fingerprinted, verified_source
from acaf_core.workspace.storage.store import Workspace


def draft_from_upload(
    workspace: Workspace, upload_id: str, name: str | None = None, options: dict[str, Any] | None = None, **more: Any
) -> Analysis:
    folder = workspace.upload_folder(upload_id)
    source = fingerprinted(Source(upload_id, now()), folder)
    first = min(source.files, key=lambda file: bool(re.match(r"read.?me|licen[cs]e", file, re.IGNORECASE)))
    title = checked_name(name or _name_from(re.sub(r"(\.[A-Za-z]\w{0,6}){1,2}$", "", first), source.file_count))
    return workspace.create(Manifest(title, now(), [source], options=options or {}, **more), folder)


def _name_from(first: str, count: int) -> str:
    return (first[:80].strip() or "Untitled") + (f" and {count - 1:,} more" if count > 1 else "")


def draft_from_yahoo(workspace: Workspace, request: yahoo.YahooRequest, name: str | None = None) -> Analysis:
    title = checked_name(name or _name_from(request.tickers[0], len(request.tickers)))
    return workspace.create(Manifest(title, now(), [Source(new_id(), now(), download=request.to_json())]))


def draft_from_analysis(workspace: Workspace, analysis_id: str) -> Analysis:
    """A copy to read with other options. Fits belong to the data that they were made from, so none comes along."""
    original = workspace.open_fitted(analysis_id)
    kept = {
        part: getattr(original.manifest, part) for part in ("sources", "example", "options", "exclusions", "real_falls")
    }
    manifest = Manifest(f"{original.manifest.name[:90]} (copy)", now(), **kept)
    with staged(workspace.draft_folder(draft_id := new_id())) as folder:
        shutil.copytree(original.folder / "sources", folder / "sources", copy_function=_link_or_copy)
        workspace.write_manifest(folder, manifest)
    return workspace.open(draft_id)


def _link_or_copy(source: str, target: str) -> None:
    try:
        os.link(source, target)
    except OSError:
        shutil.copy(source, target)


def read_draft(
    workspace: Workspace, draft_id: str, options: dict[str, Any] | None = None, progress: Progress = silent
) -> Analysis:
    """Read the draft's files, with new options if any are given."""
    with workspace.changing_data(draft_id) as draft:
        _require_draft(draft)
        chosen = ImportOptions.from_json(draft.manifest.options if options is None else options)
        first, *later = draft.manifest.sources
        if not first.download:
            files = verified_source(draft.folder, first)
            first = replace(first, answers=first_answers(workspace, files, first, chosen))
        if options is not None or chosen.columns or first != draft.manifest.sources[0]:
            # Kept even if the reading fails, so that the answer to one question survives the next.
            kept = replace(chosen, columns=None).to_json()
            draft = workspace.set(draft_id, options=kept, sources=[first, *later], maxima=None)
        draft = _read(workspace, draft, progress)
        remember(workspace, first.answers if chosen.columns else {})
        return draft


def download_draft(workspace: Workspace, draft_id: str, progress: Progress = silent) -> Analysis:
    """Fetch the tickers that the draft still lacks, and read what there is."""
    with workspace.changing_data(draft_id) as draft:
        _require_draft(draft)
        first, *later = draft.manifest.sources
        source = downloaded(first, draft.folder / "sources" / first.id, portion(progress, 0, 0.9))
        draft = workspace.set(draft_id, sources=[source, *later], maxima=None)
        require_prices(source)
        return _read(workspace, draft, portion(progress, 0.9, 1))


def _read(workspace: Workspace, draft: Analysis, progress: Progress) -> Analysis:
    def record(read: Analysis, manifest: Manifest) -> Manifest:
        span = f"{len(read.q):,} days, from {read.reading.first} to {read.reading.last}"
        return recorded(manifest, "import", f"Read {described(manifest.sources[0])}: {span}.")

    return commit_data(workspace, draft, proposing(draft, sources=draft.manifest.sources), None, record, progress)


def downloaded(source: Source, folder: Path, progress: Progress) -> Source:
    if source.download is None:
        raise InputError("This data came from files, not from Yahoo. Add days by uploading them.")
    outcomes = yahoo.download(yahoo.YahooRequest.from_json(source.download), folder, progress)
    missing = {outcome.ticker: outcome.message for outcome in outcomes if not outcome.ok}
    return fingerprinted(replace(source, missing=missing), folder)


def require_prices(source: Source) -> None:
    if len(source.missing) == len(source.tickers):
        raise InputError(f"No ticker could be downloaded. {next(iter(source.missing.values()))}")


def _require_draft(analysis: Analysis) -> None:
    if not analysis.is_draft:
        raise Conflict("This analysis has been fitted meanwhile. To read it differently, copy it from its Data page.")
