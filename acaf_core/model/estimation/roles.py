"""Whether the data accept the roles that the steady prior gives the two risks."""

from dataclasses import dataclass

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.estimation.coordinates import EXCHANGE, LEVEL, MEMORY, SIZE, SWING
from acaf_core.model.estimation.search import explore
from acaf_core.model.estimation.surface import Surface

# What sets the exopathic index apart: it is the higher in calm, the slower, and the one that falls further.
_TRAITS = np.array([np.eye(SIZE)[8 + place] - np.eye(SIZE)[4 + place] for place in (LEVEL, MEMORY, SWING)])
_SET_FREE = 3.0  # the spread added to each trait
_CLEAR_GAIN = 5.7  # half of χ² with three degrees of freedom at 1%


@dataclass(frozen=True)
class RoleConflict:
    """Once the roles are set free, the data clearly prefer two indices whose traits do not go together."""

    gain: float  # in the log posterior
    # The slower index is not the one that falls further, so either could be called exopathic. Otherwise the names
    # stand, and only how often the exopathic index dominates is in dispute.
    about_names: bool


def role_conflict(surface: Surface, x: Floats) -> RoleConflict | None:
    """None if there is none, or if the estimator or the variant has no roles to test."""
    if not (surface.estimator.by_role and surface.variant.exchangeable and surface.variant.splits_risk):
        return None
    free = surface.loosened(_SET_FREE * _TRAITS / 2)
    # A climb seldom takes the two memories past each other, so one starts on the other side.
    crossed = np.where(_TRAITS[1], x[EXCHANGE], x)
    peak = max((explore(free, start) for start in (x, crossed)), key=lambda peak: peak.height)
    gain = peak.height - free.climb(x, tolerance=np.inf, budget=0).height
    higher, slower, further = (_TRAITS @ peak.x > 0).tolist()
    if gain < _CLEAR_GAIN or higher == slower == further:
        return None
    return RoleConflict(gain, slower != further)
