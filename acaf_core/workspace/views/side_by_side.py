"""Several analyses on one calendar."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk import Lead, episodes, leads, stress_spells, waves
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.store import Workspace

MOST_COMPARED = 8


@dataclass(frozen=True, eq=False)
class SideBySide:
    """`stress` and `episodes` are tables of `risk.waves`, whose markets are the analyses' ids, as are the leads'."""

    analyses: list[Analysis]
    stress: pd.DataFrame
    episodes: pd.DataFrame
    leads: list[Lead]  # in the waves of stress, which are many more than the episodes


def comparable(workspace: Workspace, analysis_id: str) -> Analysis:
    """Raises unless the analysis opens and has dates."""
    analysis = workspace.open_fitted(analysis_id)
    if not isinstance(analysis.paths.index, pd.DatetimeIndex):
        raise InputError(f"“{analysis.manifest.name}” has no dates, so it cannot be set beside others.")
    return analysis


def compare_analyses(workspace: Workspace, analysis_ids: Iterable[str]) -> SideBySide:
    chosen = list(dict.fromkeys(analysis_ids))
    if not 0 < len(chosen) <= MOST_COMPARED:
        raise InputError(f"Choose from 1 to {MOST_COMPARED} analyses to compare.")
    return side_by_side([comparable(workspace, analysis_id) for analysis_id in chosen])


def side_by_side(analyses: list[Analysis]) -> SideBySide:
    paths = {analysis.id: analysis.paths for analysis in analyses}
    ranked_from = {key: table["risk_percentile"].first_valid_index() or table.index[-1] for key, table in paths.items()}
    stress = waves({key: stress_spells(table) for key, table in paths.items()}, ranked_from)
    exopathic = waves(
        {key: episodes(table, table["source"]) for key, table in paths.items()},
        {key: table.index[0] for key, table in paths.items()},
    )
    return SideBySide(analyses, stress, exopathic, leads(stress))
