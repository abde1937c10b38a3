"""Which group, such as a sector, each name of an analysis is in."""

import re
from dataclasses import replace

from acaf_core.data import read_groups, yahoo
from acaf_core.errors import InputError
from acaf_core.workspace.context.records import checked_label
from acaf_core.workspace.history import recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.files import remove
from acaf_core.workspace.storage.manifest import Manifest
from acaf_core.workspace.storage.store import Workspace

LONGEST_GROUP_NAME = 80


def tickers_of(analysis: Analysis) -> list[str]:
    """Less those that are excluded. Ready maxima have the names that their source column gives, if it gives names."""
    if analysis.signals is None:
        return sorted(name for name in analysis.maxima["ticker"].unique() if not re.fullmatch(r"(.*\d\d:\d\d)?", name))
    excluded = {exclusion.ticker for exclusion in analysis.exclusions if exclusion.stamp is None}
    return [ticker for ticker in analysis.signals.names.index if ticker not in excluded]


def groups_of(analysis: Analysis) -> dict[str, str]:
    """The user's file, else a column of the data, else the ready lists' own for a download from Yahoo.

    They are never mixed, since two schemes would split one sector under two names.
    """
    manifest = analysis.manifest
    is_download = manifest.sources[0].download is not None
    return manifest.groups or analysis.data_groups or (yahoo.known_groups(tickers_of(analysis)) if is_download else {})


def set_groups(workspace: Workspace, analysis_id: str, upload_id: str) -> Analysis:
    """From an uploaded file of tickers and groups, in place of any earlier one."""
    tickers, folder = tickers_of(workspace.open_fitted(analysis_id)), workspace.upload_folder(upload_id)
    if len(tickers) < 2:
        raise InputError("This analysis does not have several names, so there is nothing to group.")
    listed = read_groups(folder, tickers, workspace.limits)
    groups = {ticker: checked_label(group, "each group", LONGEST_GROUP_NAME) for ticker, group in listed.items()}
    what = f"Put {len(groups):,} of {len(tickers):,} names in {len(set(groups.values())):,} groups, from a file."
    changed = _store(workspace, analysis_id, groups, what)
    remove(folder)
    return changed


def clear_groups(workspace: Workspace, analysis_id: str) -> Analysis:
    """Those of the data or of a ready list then apply again."""
    return _store(workspace, analysis_id, {}, "Removed the uploaded groups.")


def _store(workspace: Workspace, analysis_id: str, groups: dict[str, str], what: str) -> Analysis:
    def change(manifest: Manifest) -> Manifest:
        return manifest if manifest.groups == groups else recorded(replace(manifest, groups=groups), "settings", what)

    return workspace.edit(analysis_id, change)
