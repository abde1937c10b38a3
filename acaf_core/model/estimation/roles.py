"""Whether the data accept the roles that the steady prior gives the two risks."""

import math
from enum import Enum, auto

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.estimation.coordinates import EXCHANGE, LEVEL, MEMORY, SIZE, SWING
from acaf_core.model.estimation.search import explore
from acaf_core.model.estimation.surface import Surface

# What sets the exopathic index apart: it is the higher in calm, the slower, and the one that falls further.
_TRAITS = np.array([np.eye(SIZE)[8 + place] - np.eye(SIZE)[4 + place] for place in (LEVEL, MEMORY, SWING)])
_SET_FREE = 3.0  # the spread added to each trait
_CLEAR_GAIN = 5.7  # half of χ² with three degrees of freedom at 1%
_ALIKE = math.log(1.5)  # two indices fall about as far, unless one falls half as far again


class RoleConflict(Enum):
    """What the data clearly prefer once the roles are set free."""

    NAMES = auto()  # the faster index falls further, so either could be called exopathic
    RARITY = auto()  # the names stand, but the slower index dominates on most days


def role_conflict(surface: Surface, x: Floats) -> RoleConflict | None:
    """None if there is none, or if the estimator or the variant has no roles to test."""
    if not (surface.estimator.by_role and surface.variant.exchangeable and surface.variant.splits_risk):
        return None
    free = surface.loosened(_SET_FREE * _TRAITS / 2)
    # A climb seldom takes the two memories past each other, so one starts on the other side.
    crossed = np.where(_TRAITS[1], x[EXCHANGE], x)
    peak = max((explore(free, start) for start in (x, crossed)), key=lambda peak: peak.height)
    if peak.height - free.climb(x, tolerance=np.inf, budget=0).height < _CLEAR_GAIN:
        return None
    _, slower, further = _TRAITS @ peak.x
    if np.sign(slower) * further < -_ALIKE:
        return RoleConflict.NAMES
    states = surface.to_dynamics(peak.x).states(surface.q)
    return RoleConflict.RARITY if np.median(np.sign(slower) * (states.alpha1 - states.alpha2)) > 0 else None
