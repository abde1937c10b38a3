"""Which of the two exchangeable tail indices is called endopathic."""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.estimation.coordinates import GAP, LEVEL, MEMORY, RATE, SWING
from acaf_core.model.estimation.estimators import PENALISED
from acaf_core.model.estimation.search import search
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.dynamics import Dynamics

LABEL_RULES = MappingProxyType(
    {
        "auto": "Automatic: by role if steady, else variance where it is clear, else persistence",
        "variance": "Variance, the paper's rule",
        "persistence": "Persistence",
    }
)
_REASONS = {
    "variance": "The endopathic risk is the one whose daily push varies more, which is the paper's rule.",
    "persistence": "The exopathic risk is the one that fades more slowly, as in all three of the paper's fits.",
    "penalised": "The estimate lies at the edge of its range, where the usual rules mislead, so the names follow those "
    "of the penalised fit.",
    "level": "Neither variance nor persistence tells the two risks apart, so the one that dominates on most days "
    "is called endopathic, as in the paper's stock markets.",
    "role": "The names are by role: the exopathic index is the higher in calm, the slower, and the one that falls "
    "further in stress. They are no proof of cause.",
    "previous": "The names stay with the paths that held them in the earlier fit.",
    "constant": "The constant tail index is the endopathic one, by the paper's definition.",
    "smaller": "Both tail indices are constant: the smaller is endopathic, and exopathic risk is not defined.",
    "single": "This model has one source of risk, so there is nothing to name.",
}
_SURE = 0.9
_CLEAR = 1.96
_TIED = 0.5  # persistences closer than this, in standard errors, would be ordered by noise
_ALIKE = 0.5  # the least likeness at which one fit's names say anything about another's
_NO_EVIDENCE = 1e-9  # a z that carries only a sign
_FIRST, _SECOND = 4, 8  # where the two tail indices' blocks begin


@dataclass(frozen=True)
class Labels:
    """The rule that named the two risks, and the chance that it ordered them rightly (None where none applies)."""

    rule: str
    confidence: float | None

    @property
    def reason(self) -> str:
        return _REASONS[self.rule]

    @property
    def uncertain(self) -> bool:
        return self.confidence is not None and self.confidence < _SURE


def name_sources(curvature: Curvature, rule: str, previous: Dynamics | None = None) -> tuple[Curvature, Labels]:
    """The estimate with the endopathic index first, and how that was decided."""
    x, surface, variant = curvature.x, curvature.surface, curvature.surface.variant
    if not variant.two_sources:
        return curvature, Labels("single", None)
    if not variant.exchangeable:
        return curvature, Labels("constant", 1.0)
    if rule == "auto" and surface.estimator.by_role and variant.splits_risk:
        in_role = surface.terms.centre[_FIRST + LEVEL] < surface.terms.centre[_SECOND + LEVEL]
        return curvature if in_role else curvature.exchanged(), Labels("role", None)
    decided, z = _evidence(curvature, rule)
    if previous is not None and rule == "auto" and variant.splits_risk:
        if likeness(surface.to_dynamics(x), previous, surface.q) >= 0:
            return curvature, Labels("previous", _normal(z))
        return curvature.exchanged(), Labels("previous", _normal(-z))
    return curvature if z >= 0 else curvature.exchanged(), Labels(decided, _normal(abs(z)))


def likeness(one: Dynamics, other: Dynamics, q: Floats) -> float:
    """The cosine between two fits' paths of log(α1 / α2): 1 if they agree, −1 if they do with the names exchanged.

    Its sign is that of the difference in squared distance between the two ways to pair their tail indices.
    """
    first, second = (np.log(states.alpha1 / states.alpha2) for states in (one.states(q), other.states(q)))
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def _evidence(curvature: Curvature, rule: str) -> tuple[str, float]:
    """The rule that decides, and its z statistic: positive when the first index is the endopathic one."""
    x, surface = curvature.x, curvature.surface
    natural, jacobian, _ = surface.natural(x)
    moving = (surface.free & ~surface.at_lower_bound(x))[[_FIRST + SWING, _SECOND + SWING]]

    def excess_of_second(place: int) -> float:
        first, second = _FIRST + place, _SECOND + place
        return _z(curvature, natural[second] - natural[first], jacobian[second] - jacobian[first])

    if not moving.any():
        return "smaller", excess_of_second(LEVEL)
    if not moving.all():  # a fitted weight of zero falls under Definition 2.1 whatever the rule
        return "constant", math.inf if moving[1] else -math.inf
    if rule == "auto" and surface.estimator.prior is None and surface.at_bound(x)[_FIRST:GAP].any():
        return _by_penalised_fit(surface, x)
    log_ratio, gradient = 0.0, np.zeros_like(x)  # of the driving terms' standard deviations
    for first, sign in ((_FIRST, 1), (_SECOND, -1)):
        weight, (spread, slope) = natural[first + SWING], surface.spread(natural[first + RATE])
        log_ratio += sign * math.log(weight * spread)
        gradient += sign * (jacobian[first + SWING] / weight + slope * jacobian[first + RATE])
    variance = _z(curvature, log_ratio, gradient)
    if rule == "variance" or (rule == "auto" and abs(variance) > _CLEAR):
        return "variance", variance
    persistence = excess_of_second(MEMORY)
    if rule == "persistence" or abs(persistence) > _TIED:
        return "persistence", persistence
    return _by_level(surface, x)


def _by_penalised_fit(surface: Surface, x: Floats) -> tuple[str, float]:
    """A z statistic takes a parameter at its bound as known, and so is confident even where it is wrong.

    The S&P 500 series has such a peak, about as high as the paper's, whose variances name the risks the other way.
    """
    eased = Surface(surface.q, surface.variant, PENALISED)
    peak = search(eased, None, thorough=False)
    alike = likeness(surface.to_dynamics(x), eased.to_dynamics(peak.x), surface.q)
    if abs(alike) < _ALIKE:
        return _by_level(surface, x)
    return "penalised", math.copysign(1, alike) * _evidence(Curvature(eased, peak.x), "auto")[1]


def _by_level(surface: Surface, x: Floats) -> tuple[str, float]:
    states = surface.to_dynamics(x).states(surface.q)
    return "level", math.copysign(_NO_EVIDENCE, np.median(states.alpha2 - states.alpha1))


def _z(curvature: Curvature, difference: float, gradient: Floats) -> float:
    """`difference` over its standard error. Where there is none, only its sign survives."""
    root = curvature.by_hessian if curvature.by_hessian is not None else curvature.by_scores
    error = 0.0 if root is None else float(np.linalg.norm(gradient @ root))
    return difference / error if error > 0 else _NO_EVIDENCE * float(np.sign(difference))


def _normal(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2
