"""The surface that the optimiser climbs: one series and one variant, with bounds, penalty and the way back to the
paper's parameters. `likelihood` describes the coordinates."""

import math
from dataclasses import dataclass

import numpy as np

from acaf_core.errors import InputError
from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.likelihood import (
    GAP,
    KNEE,
    MEMORY,
    RATE,
    SIZE,
    SWING,
    drive,
    evaluate,
    new_scratch,
    to_natural,
)
from acaf_core.model.estimation.optimiser import CENTRE, LOWER, PRECISION, UPPER, climb
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.variants import Variant

_LARGEST_EXPONENT = 600.0  # of exp(rate · q), which the paper's weights must be able to hold


def block(level: float, persistence: float, swing: float, rate: float) -> list[float]:
    """One state's working coordinates. Its swing is the driving term's standard deviation over √(1 − persistence)."""
    return [level, -math.log1p(-persistence), math.log1p(swing / KNEE), math.log1p(rate / KNEE)]


_LOWER = [*block(-20, 0, 0, 0.005), *block(-8, 0, 0, 0.005) * 2, -7]
_UPPER = [*block(20, 0.9995, 10, 12.5), *block(6, 0.9995, 5, 12.5) * 2, 6]
# The penalised estimator's Gaussian penalty. It leaves the levels alone.
_CENTRE = [*block(0, 0.85, 0.1, 0.6), *block(0, 0.8, 0.2, 0.5) * 2, 1]
_SPREAD = [math.inf, 1.5, 1.5, 1, *[math.inf, 1, 0.8, 0.5] * 2, 0.7]


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a climb ended."""

    x: Floats
    height: float  # the objective, in standardised units and with any penalty
    converged: bool


class Surface:
    def __init__(self, q: Floats, variant: Variant, estimator: str) -> None:
        self.q, self.variant, self.estimator = q, variant, estimator
        self.origin, low, middle, high = np.quantile(q, [0, 0.25, 0.5, 0.75]).tolist()
        self.unit = high - low or float(np.abs(q - middle).mean())
        self.y = (q - self.origin) / self.unit
        self.median = max((middle - self.origin) / self.unit, 0.1)
        fastest = _LARGEST_EXPONENT * self.unit / max(abs(self.origin), 1e-300)
        if self.median > _LARGEST_EXPONENT:
            raise InputError(
                f"The smallest value, {self.origin:.6g}, lies far below the rest, which are around {middle:.6g}. "
                "If it is an error or a code for a missing value, remove it."
            )
        if fastest < 1:
            raise InputError(
                f"The values vary by only about {self.unit:.3g} around {middle:.6g}, which the model's equations "
                "cannot express. Subtract a constant from all of them."
            )
        self.terms = np.zeros((4, SIZE))
        self.terms[LOWER], self.terms[UPPER] = _LOWER, _UPPER
        self.terms[UPPER, RATE::4] = min(_UPPER[RATE], math.log1p(fastest / KNEE))
        estimated = np.array([i % 4 == 0 or moving for moving in variant.moving for i in range(4)])
        self.free = np.r_[estimated, np.zeros(GAP - len(estimated), dtype=bool), True]
        if estimator == "penalised":
            self.terms[CENTRE], self.terms[PRECISION] = _CENTRE, np.power(_SPREAD, -2.0)
        self.terms[:, ~self.free] = 0

    def inside(self, x: Floats) -> Floats:
        return np.clip(floats(x), self.terms[LOWER], self.terms[UPPER])

    def climb(self, start: Floats, tolerance: float, budget: int) -> Peak:
        x = self.inside(start)
        height, converged = climb(x, self.y, self.median, self.variant.two_sources, self.terms, tolerance, budget)
        return Peak(x, height, converged)

    def evaluate(self, x: Floats, with_information: bool = False) -> tuple[float, Floats, Floats]:
        """The log-likelihood in the user's units and its gradient, without penalty, and the scores' outer product."""
        n = len(self.y)
        gradient, information = np.empty(SIZE), np.empty((SIZE if with_information else 0, SIZE))
        value = evaluate(x, self.y, self.median, self.variant.two_sources, new_scratch(n), gradient, information)
        return value - n * math.log(self.unit), gradient, information

    def natural(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return to_natural(x, self.y, self.median, np.empty(3 * len(self.y)))

    def to_dynamics(self, x: Floats) -> Dynamics:
        natural, _, means = self.natural(x)
        states = len(self.variant.moving)
        level, phi, weight, rate = natural[:GAP].reshape(3, 4)[:states].T
        level = level + np.eye(states)[0] * math.log(self.unit)
        intercept = (1 - phi) * level - weight * means[:states, 0]
        blocks = [intercept, phi, np.abs(weight) * np.exp(rate * self.origin / self.unit), rate / self.unit]
        theta = np.r_[np.ravel(blocks, order="F"), self.origin - self.unit * natural[GAP]]
        return Dynamics(tuple(theta.tolist()), tuple(level.tolist()))

    def to_working(self, dynamics: Dynamics) -> Floats:
        """The point nearest to these parameters, which may come from other data and put μ above the smallest value."""
        gap = (self.origin - dynamics.mu) / self.unit
        gap = gap if gap > 0 else 0.5
        distance = gap + self.median
        x = np.zeros(SIZE)
        x[GAP] = math.log(gap)
        for state, (intercept, phi, weight, rate) in enumerate(dynamics.blocks):
            level, swing = intercept, 0.0
            if rate > 0:
                mean, _, spread, _ = drive(self.y, rate * self.unit, np.empty(len(self.y)))
                weight *= math.exp(min(-rate * self.origin, _LARGEST_EXPONENT))
                level, swing = level + weight * mean, abs(weight) * spread / math.sqrt(1 - phi)
            level = level / (1 - phi) - math.log(distance)
            if state == 0:
                level, swing = (level - math.log(self.unit)) * distance, swing * distance
            x[4 * state : 4 * state + 4] = block(level, phi, swing, rate * self.unit)
        return self.inside(np.nan_to_num(x))

    def at_bound(self, x: Floats) -> np.ndarray:
        """Which estimated coordinates lie on the box. With no swing, a state's persistence and rate mean nothing."""
        stuck = (x - self.terms[LOWER] < 1e-6) | (self.terms[UPPER] - x < 1e-6)
        for first in range(0, GAP, 4):
            if x[first + SWING] < 1e-6:
                stuck[[first + MEMORY, first + RATE]] = True
        return stuck & self.free
