"""Which of the two exchangeable tail indices is called endopathic."""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.estimation.likelihood import GAP, LEVEL, MEMORY, SIZE, SWING
from acaf_core.model.estimation.search import search
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.dynamics import Dynamics

LABEL_RULES = MappingProxyType(
    {
        "auto": "Automatic: variance where it is clear, else persistence",
        "variance": "Variance, the paper's rule",
        "persistence": "Persistence",
    }
)
_REASONS = {
    "variance": "The endopathic risk is the one whose daily push varies more, which is the paper's rule.",
    "persistence": "The exopathic risk is the one that fades more slowly, as in all three of the paper's fits.",
    "penalised": "The estimate lies at the edge of its range, where the usual rules mislead, so the names follow those "
    "of the steadier penalised fit.",
    "level": "Neither variance nor persistence tells the two risks apart, so the one that dominates on most days "
    "is called endopathic, as in the paper's stock markets.",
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
_EXCHANGE = [*range(_FIRST), *range(_SECOND, _SECOND + 4), *range(_FIRST, _SECOND), SIZE - 1]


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


def name_sources(curvature: Curvature, rule: str, previous: Dynamics | None = None) -> tuple[Floats, Labels]:
    """The estimate with the endopathic index first, and how that was decided."""
    x, surface, variant = curvature.x, curvature.surface, curvature.surface.variant
    if not variant.two_sources:
        return x, Labels("single", None)
    if not variant.exchangeable:
        return x, Labels("constant", 1.0)
    decided, z = _evidence(curvature, rule)
    if previous is not None and rule == "auto" and variant.splits_risk:
        if likeness(surface.to_dynamics(x), previous, surface.q) >= 0:
            return x, Labels("previous", _normal(z))
        return x[_EXCHANGE], Labels("previous", _normal(-z))
    return x if z >= 0 else x[_EXCHANGE], Labels(decided, _normal(abs(z)))


def likeness(one: Dynamics, other: Dynamics, q: Floats) -> float:
    """The cosine between two fits' paths of log(α1 / α2): 1 if they agree, −1 if they do with the names exchanged.

    Its sign is that of the difference in squared distance between the two ways to pair their tail indices.
    """
    first, second = (np.log(states.alpha1 / states.alpha2) for states in (one.states(q), other.states(q)))
    return float(first @ second / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def _evidence(curvature: Curvature, rule: str) -> tuple[str, float]:
    """The rule that decides, and its z statistic: positive when the first index is the endopathic one."""
    x, surface = curvature.x, curvature.surface
    swings = np.expm1(x[[_FIRST + SWING, _SECOND + SWING]])
    moving = swings > 1e-6
    if not moving.any():
        return "smaller", _z(curvature, x[_SECOND] - x[_FIRST], {LEVEL: (-1, 1)})
    if not moving.all():  # a fitted weight of zero falls under Definition 2.1 whatever the rule
        return "constant", math.inf if moving[1] else -math.inf
    if rule == "auto" and surface.estimator == "mle" and surface.at_bound(x)[_FIRST:GAP].any():
        return _by_penalised_fit(surface, x)
    # A driving term's standard deviation is proportional to swing · √(1 − persistence).
    memories = x[[_FIRST + MEMORY, _SECOND + MEMORY]]
    first, second = np.log(swings) - memories / 2
    variance = _z(curvature, first - second, {SWING: (1 + 1 / swings[0], -1 - 1 / swings[1]), MEMORY: (-0.5, 0.5)})
    first, second = np.exp(-memories)  # 1 − persistence
    if rule == "variance" or (rule == "auto" and abs(variance) > _CLEAR):
        return "variance", variance
    persistence = _z(curvature, first - second, {MEMORY: (-first, second)})
    if rule == "persistence" or abs(persistence) > _TIED:
        return "persistence", persistence
    return _by_level(surface, x)


def _by_penalised_fit(surface: Surface, x: Floats) -> tuple[str, float]:
    """A z statistic takes a parameter at its bound as known, and so is confident even where it is wrong.

    The S&P 500 series has such a peak, about as high as the paper's, whose variances name the risks the other way.
    """
    steady = Surface(surface.q, surface.variant, "penalised")
    peak = search(steady, None, thorough=False)
    alike = likeness(surface.to_dynamics(x), steady.to_dynamics(peak.x), surface.q)
    if abs(alike) < _ALIKE:
        return _by_level(surface, x)
    return "penalised", math.copysign(1, alike) * _evidence(Curvature(steady, peak.x), "auto")[1]


def _by_level(surface: Surface, x: Floats) -> tuple[str, float]:
    states = surface.to_dynamics(x).states(surface.q)
    return "level", math.copysign(_NO_EVIDENCE, np.median(states.alpha2 - states.alpha1))


def _z(curvature: Curvature, difference: float, slopes: dict[int, tuple[float, float]]) -> float:
    """`difference` over its standard error. Where there is none, only its sign survives."""
    gradient = np.zeros(SIZE)
    for place, pair in slopes.items():
        gradient[[_FIRST + place, _SECOND + place]] = pair
    root = curvature.by_hessian if curvature.by_hessian is not None else curvature.by_scores
    error = 0.0 if root is None else float(np.linalg.norm(gradient @ root))
    return difference / error if error > 0 else _NO_EVIDENCE * float(np.sign(difference))


def _normal(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2
