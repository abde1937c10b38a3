"""Which of the two exchangeable tail indices is called endopathic."""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from acaf_core.model.compiled import Floats
from acaf_core.model.dynamics import Dynamics
from acaf_core.model.likelihood import LEVEL, MEMORY, SIZE, SWING
from acaf_core.model.uncertainty import Curvature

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
    "level": "Neither variance nor persistence tells the two risks apart, so the one that dominates on most days "
    "is called endopathic, as in the paper's stock markets.",
    "previous": "The names stay with the paths that held them in the earlier fit.",
    "constant": "The constant tail index is the endopathic one, by the paper's definition.",
    "smaller": "Both tail indices are constant: the smaller is endopathic, and exopathic risk is not defined.",
    "single": "This model has one source of risk, so there is nothing to name.",
}
_CLEAR = 1.96
_TIED = 0.5  # persistences closer than this, in standard errors, would be ordered by noise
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


def name_sources(curvature: Curvature, rule: str, previous: Dynamics | None = None) -> tuple[Floats, Labels]:
    """The estimate with the endopathic index first, and how that was decided."""
    x, variant = curvature.x, curvature.surface.variant
    if not variant.two_sources:
        return x, Labels("single", None)
    if not variant.exchangeable:
        return x, Labels("constant", 1.0)
    decided, z = _evidence(curvature, rule)
    if previous is not None and rule == "auto" and variant.splits_risk:
        named = follow(curvature, previous)
        return named, Labels("previous", _normal(z if named is x else -z))
    return x if z >= 0 else x[_EXCHANGE], Labels(decided, _normal(abs(z)))


def follow(curvature: Curvature, previous: Dynamics) -> Floats:
    """The estimate, ordered so that its tail indices lie closest to those that `previous` gives on the same days."""
    x, surface = curvature.x, curvature.surface
    if not surface.variant.exchangeable:
        return x
    if not surface.variant.splits_risk:
        return x if x[_FIRST] <= x[_SECOND] else x[_EXCHANGE]
    now, before = surface.to_dynamics(x).states(surface.q), previous.states(surface.q)
    # The sign of this sum is that of the difference in squared distance between the two pairings.
    agreement = np.sum(np.log(now.alpha1 / now.alpha2) * np.log(before.alpha1 / before.alpha2))
    return x if agreement >= 0 else x[_EXCHANGE]


def _evidence(curvature: Curvature, rule: str) -> tuple[str, float]:
    """The rule that decides, and its z statistic: positive when the first index is the endopathic one."""
    x = curvature.x
    swings = np.expm1(x[[_FIRST + SWING, _SECOND + SWING]])
    moving = swings > 1e-6
    if not moving.any():
        return "smaller", _z(curvature, x[_SECOND] - x[_FIRST], {LEVEL: (-1, 1)})
    if not moving.all():  # a fitted weight of zero falls under Definition 2.1 whatever the rule
        return "constant", math.inf if moving[1] else -math.inf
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
    states = curvature.surface.to_dynamics(x).states(curvature.surface.q)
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
