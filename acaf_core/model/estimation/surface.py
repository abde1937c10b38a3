"""The surface that the optimiser climbs: one series, variant and estimator, with bounds, prior and the way back to the
paper's parameters."""

import copy
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from acaf_core.errors import InputError
from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.coordinates import EXCHANGE, GAP, MEMORY, RATE, SIZE, SWING, Days, drive, to_natural
from acaf_core.model.estimation.estimators import Estimator
from acaf_core.model.estimation.likelihood import evaluate, new_scratch
from acaf_core.model.estimation.optimiser import Known, Terms, climb
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.price_limits import PriceLimit, price_limit
from acaf_core.model.family.variants import Variant

_LARGEST_EXPONENT = 600.0  # of exp(rate · q), which the paper's weights must be able to hold
_ON_EDGE = 1e-6
NO_PEAKS = Known(np.zeros((0, SIZE)), np.zeros(0), np.zeros((0, SIZE, SIZE)))


@dataclass(frozen=True, eq=False)
class Peak:
    """Where a climb ended."""

    x: Floats
    height: float  # the objective, in standardised units and with any prior
    converged: bool
    curvature: Floats  # as the climb came to see it
    joined: int  # the known peak that it stopped short of, or −1


class Surface:
    def __init__(self, q: Floats, variant: Variant, estimator: Estimator) -> None:
        self.q, self.variant, self.estimator = q, variant, estimator
        about_median = estimator.coordinates.about_median
        self.least, cut, low, middle, high = np.quantile(q, [0, estimator.censored_share, 0.25, 0.5, 0.75]).tolist()
        self.origin = middle if about_median else self.least
        self.unit = high - low or float(np.abs(q - middle).mean())
        _require_expressible(self.least, middle, self.unit)
        # Days beyond these two values count only as being beyond them.
        self.low = cut if estimator.censored_share else -math.inf
        self.high = self.limit.edge if estimator.censors_price_limit and self.limit else math.inf
        self.days = Days(
            y=(q - self.origin) / self.unit,
            median=0.0 if about_median else max((middle - self.origin) / self.unit, 0.1),
            low=(self.low - self.origin) / self.unit,
            high=(self.high - self.origin) / self.unit,
            moving=(variant.moving[0], variant.moving[1], variant.splits_risk),
            two_sources=variant.two_sources,
            about_median=about_median,
        )
        self._exact_days = int(np.count_nonzero((self.days.y > self.days.low) & (self.days.y < self.days.high)))
        estimated = np.array([i % 4 == 0 or moving for moving in variant.moving for i in range(4)])
        self.free = np.r_[estimated, np.zeros(GAP - len(estimated), dtype=bool), True]
        self.terms = self._terms()

    @cached_property
    def limit(self) -> PriceLimit | None:
        return price_limit(self.q)

    def _terms(self) -> Terms:
        coordinates, prior = self.estimator.coordinates, self.estimator.prior
        lower, upper = floats(coordinates.lower), floats(coordinates.upper)
        fastest = _LARGEST_EXPONENT * self.unit / max(abs(self.origin), abs(self.least), 1e-300)
        upper[RATE::4] = min(upper[RATE], coordinates.rate(fastest))
        # μ lies below the lowest value whose size counts.
        lower[GAP] = math.log(math.exp(lower[GAP]) - max(self.days.low, self.days.y.min()))
        centre, precision = (np.zeros(SIZE), np.zeros((SIZE, SIZE))) if prior is None else prior.on(self.variant)
        precision *= np.outer(self.free, self.free) / self.estimator.day_weight  # the same peak as with lighter days
        return Terms(lower * self.free, upper * self.free, centre * self.free, precision)

    @property
    def prior_root(self) -> Floats:
        """A root L of the prior's covariance L L', for a prior that speaks of every coordinate."""
        precision = self.estimator.day_weight * self.terms.precision[np.ix_(self.free, self.free)]
        return np.eye(SIZE)[:, self.free] @ np.linalg.cholesky(np.linalg.inv(precision))

    def exchanged(self) -> "Surface":
        """The same surface, for a point whose two tail indices have traded places."""
        centre, precision = self.terms.centre[EXCHANGE], self.terms.precision[np.ix_(EXCHANGE, EXCHANGE)]
        return self._under(centre, precision)

    def loosened(self, directions: Floats) -> "Surface":
        """The same surface under a prior that has each row as one more standard deviation to move in."""
        covariance = np.linalg.pinv(self.terms.precision, hermitian=True) + directions.T @ directions
        return self._under(self.terms.centre, np.linalg.pinv(covariance, hermitian=True))

    def _under(self, centre: Floats, precision: Floats) -> "Surface":
        other = copy.copy(self)
        other.terms = self.terms._replace(centre=centre, precision=floats(precision))
        return other

    def penalty(self, x: Floats) -> float:
        """Minus the logarithm of the prior's density, from its value at the centre."""
        offset = x - self.terms.centre
        return float(offset @ self.terms.precision @ offset) / 2

    def inside(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.terms.lower), self.terms.upper)

    def climb(self, start: Floats, tolerance: float, budget: int, known: Known = NO_PEAKS) -> Peak:
        x, curvature = self.inside(start), np.zeros((SIZE, SIZE))
        height, converged, joined = climb(x, self.days, self.terms, known, tolerance, budget, curvature)
        return Peak(x, height, converged, curvature, joined)

    def evaluate(self, x: Floats, with_information: bool = False) -> tuple[float, Floats, Floats]:
        """The log-likelihood in the user's units and its gradient, without prior, and the scores' outer product."""
        gradient, information = np.empty(SIZE), np.empty((SIZE if with_information else 0, SIZE))
        value = evaluate(x, self.days, new_scratch(len(self.q)), gradient, information)
        return value - self._exact_days * math.log(self.unit), gradient, information

    def natural(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        return to_natural(x, self.days, np.empty(3 * len(self.q)))

    def spread(self, rate: float) -> tuple[float, float]:
        """The standard deviation of e at a natural rate, and the slope of its logarithm."""
        return drive(self.days.y, rate, np.empty(len(self.q)))[2:]

    def to_dynamics(self, x: Floats) -> Dynamics:
        natural, _, centres = self.natural(x)
        states = len(self.variant.moving)
        level, phi, weight, rate = natural[:GAP].reshape(3, 4)[:states].T
        level = level + np.eye(states)[0] * math.log(self.unit)
        intercept = (1 - phi) * level - weight * centres[:states, 0]
        blocks = [intercept, phi, np.abs(weight) * np.exp(rate * self.origin / self.unit), rate / self.unit]
        theta = np.r_[np.ravel(blocks, order="F"), self.origin - self.unit * natural[GAP]]
        return Dynamics(tuple(theta.tolist()), tuple(level.tolist())).reading_down_to(self.least)

    def to_working(self, dynamics: Dynamics) -> Floats:
        """The point nearest to these parameters, which may come from other data and put μ above the origin."""
        gap = (self.origin - dynamics.mu) / self.unit
        gap = gap if gap > 0 else 0.5
        distance = gap + self.days.median
        x = np.zeros(SIZE)
        x[GAP] = math.log(gap)
        for state, (intercept, phi, weight, rate) in enumerate(dynamics.blocks):
            level, spread = intercept, 0.0
            if rate > 0:
                mean, _, spread, _ = drive(self.days.y, rate * self.unit, np.empty(len(self.q)))
                weight *= math.exp(min(-rate * self.origin, _LARGEST_EXPONENT))
                level += weight * (1 if self.days.about_median else mean)
            level = level / (1 - phi) - math.log(distance)
            if state == 0:
                level, weight = (level - math.log(self.unit)) * distance, weight * distance
            block = self.estimator.coordinates.block(level, phi, abs(weight), rate * self.unit, spread)
            x[4 * state : 4 * state + 4] = block
        return self.inside(np.nan_to_num(x))

    def at_lower_bound(self, x: Floats) -> np.ndarray:
        return (x - self.terms.lower < _ON_EDGE) & self.free

    def at_bound(self, x: Floats) -> np.ndarray:
        """Which estimated coordinates lie on the box. With no swing, a state's persistence and rate mean nothing."""
        stuck = self.at_lower_bound(x)
        for first in np.flatnonzero(stuck[SWING:GAP:4]) * 4:
            stuck[[first + MEMORY, first + RATE]] = True
        return stuck | ((self.terms.upper - x < _ON_EDGE) & self.free)


def _require_expressible(least: float, middle: float, unit: float) -> None:
    if middle - least > _LARGEST_EXPONENT * unit:
        raise InputError(
            f"The smallest value, {least:.6g}, lies far below the rest, which are around {middle:.6g}. "
            "If it is an error or a code for a missing value, remove it."
        )
    if abs(least) > _LARGEST_EXPONENT * unit:
        raise InputError(
            f"The values vary by only about {unit:.3g} around {middle:.6g}, which the model's equations "
            "cannot express. Subtract a constant from all of them."
        )
