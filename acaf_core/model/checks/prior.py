"""How much of a fit is the data's, and how much the prior's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.model.estimation.roles import RoleConflict, role_conflict
from acaf_core.model.family.variants import MODELS, NAMES, SYMBOLS
from acaf_core.model.fits.result import Fit, curvature_of, dynamics_of, series_of

_ON_RARITY = (
    "That exopathic days are rare here is the prior's doing: left to themselves, the data would have the slower index "
    "dominate on ordinary days too."
)


@dataclass(frozen=True, eq=False)
class PriorReport:
    # By parameter: symbol; prior, its value at the prior's centre; estimate; moved, the distance between the two in
    # prior standard deviations; and learnt, the share of the prior's variance that the data removed.
    parameters: pd.DataFrame
    calls: pd.DataFrame  # by day: whether exopathic risk dominates under the `prior` alone, and under the `fit`
    finding: str


def prior_report(fit: Fit) -> PriorReport | None:
    """None unless the prior names the risks. Moves are in the prior's own coordinates, one for each parameter."""
    curvature, variant = curvature_of(fit), MODELS[fit.model]
    surface = curvature.surface
    if not surface.estimator.by_role:
        return None
    names = list(variant.estimated)
    places = [NAMES.index(name) for name in names]
    before = np.linalg.norm(surface.prior_root, axis=1)[places]
    after = np.nan if curvature.stated is None else np.linalg.norm(curvature.stated, axis=1)[places]
    alone = surface.to_dynamics(surface.inside(surface.terms.centre))
    columns = {
        "symbol": [SYMBOLS[name] for name in names],
        "prior": [alone.params[name] for name in names],
        "estimate": [fit.params[name] for name in names],
        "moved": np.abs(curvature.x - surface.terms.centre)[places] / before,
        "learnt": np.maximum(1 - (after / before) ** 2, 0),
    }
    states = {"prior": alone.states(surface.q)[:-1], "fit": dynamics_of(fit).states(surface.q)[:-1]}
    calls = {name: (one.alpha2 < one.alpha1) & variant.splits_risk for name, one in states.items()}
    parameters = pd.DataFrame(columns, pd.Index(names, name="parameter"))
    sentences = [_on_parameters(parameters)]
    if variant.splits_risk:
        sentences.append(_on_calls(**calls))
    if role_conflict(surface, curvature.x) is RoleConflict.RARITY:
        sentences.append(_ON_RARITY)
    return PriorReport(parameters, pd.DataFrame(calls, series_of(fit).index), " ".join(sentences))


def _on_parameters(table: pd.DataFrame) -> str:
    settled = int((table["learnt"] > 0.5).sum())
    return f"The data weigh more than the prior in {settled} of the {len(table)} parameters."


def _on_calls(prior: np.ndarray, fit: np.ndarray) -> str:
    alone = f"The prior alone would call {prior.sum():,} of the {len(prior):,} days exopathic."
    if not fit.any():
        return f"{alone} The fit calls none."
    return f"{alone} The fit calls {fit.sum():,}, and {(prior & fit).sum():,} are in both."
