"""Standard errors, and the bands on the paths that follow from them.

Everything is computed in working coordinates, where the matrices are well conditioned, and carried to other
quantities by the delta method. A coordinate at a bound is held fixed.
"""

from functools import cached_property

import numpy as np
from scipy.special import ndtr

from acaf_core.model.compiled import Floats, floats, kernel
from acaf_core.model.estimation.coordinates import EXCHANGE, GAP, SIZE
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.family.dynamics import Dynamics

_STEP = 1e-5  # for the Hessian, by central differences of the exact gradient


class Curvature:
    """The likelihood's shape at an estimate. Each covariance is given as a root L, the matrix being L L'."""

    def __init__(self, surface: Surface, x: Floats) -> None:
        self.surface, self.x = surface, x
        self.loose = np.flatnonzero(surface.free & ~surface.at_bound(x))
        self._penalty = surface.terms.precision[np.ix_(self.loose, self.loose)]

    @classmethod
    def at(cls, surface: Surface, dynamics: Dynamics) -> "Curvature":
        """At stored parameters, whose two tail indices may have been given each other's names since."""
        curvature = cls(surface, surface.to_working(dynamics))
        if surface.variant.exchangeable and surface.exchanged().penalty(curvature.x) < surface.penalty(curvature.x):
            return cls(surface.exchanged(), curvature.x)
        return curvature

    def exchanged(self) -> "Curvature":
        other = Curvature(self.surface.exchanged(), self.x[EXCHANGE])
        if "_hessian" in vars(self):
            other._hessian = self._hessian[np.ix_(EXCHANGE, EXCHANGE)]
        return other

    @cached_property
    def _outer_product(self) -> Floats:
        """Of the scores. A penalty counts as information too, or the errors would ignore its bias."""
        information = self.surface.evaluate(self.x, with_information=True)[2]
        return information[np.ix_(self.loose, self.loose)] + self._penalty

    @cached_property
    def by_scores(self) -> Floats | None:
        """The paper's covariance (Theorem 3.2): the inverse outer product of the scores."""
        return self._inverse_root(self._outer_product)

    @cached_property
    def _hessian(self) -> Floats:
        hessian = np.zeros((SIZE, SIZE))
        for i, step in zip(self.loose, _STEP * np.eye(SIZE)[self.loose], strict=True):
            hessian[i] = self.surface.evaluate(self.x - step)[1] - self.surface.evaluate(self.x + step)[1]
        return (hessian + hessian.T) / (4 * _STEP)

    @cached_property
    def by_hessian(self) -> Floats | None:
        return self._inverse_root(self._hessian[np.ix_(self.loose, self.loose)] + self._penalty)

    @cached_property
    def sandwich(self) -> Floats | None:
        """Valid even where the model's distribution is wrong."""
        if self.by_hessian is None or self.by_scores is None:
            return None
        values, vectors = np.linalg.eigh(self._outer_product)
        return self.by_hessian @ self.by_hessian[self.loose].T @ (vectors * np.sqrt(np.maximum(values, 0)))

    @cached_property
    def stated(self) -> Floats | None:
        """Behind a fit's `std_errors`: the paper's covariance, or the posterior's where the prior names the risks."""
        estimator = self.surface.estimator
        if not estimator.by_role:
            return self.by_scores
        root = self.by_scores if self.by_hessian is None else self.by_hessian
        return None if root is None else root / np.sqrt(estimator.day_weight)

    @cached_property
    def parameters(self) -> float:
        """How many AIC and BIC charge for. One that the prior holds in place is not free, and counts for less."""
        count = len(self.surface.variant.estimated)
        if not self.surface.estimator.by_role or self.by_scores is None:
            return count
        root = self.by_scores[self.loose]
        return count - float(np.trace(root.T @ self._penalty @ root))

    def _inverse_root(self, information: Floats) -> Floats | None:
        """None unless the matrix is positive definite with room to spare."""
        diagonal = np.diag(information)
        if not (len(diagonal) and np.isfinite(information).all() and diagonal.min() > 0):
            return None
        scale = diagonal**-0.5
        values, vectors = np.linalg.eigh(information * scale * scale[:, None])
        if values[0] < 1e-11:
            return None
        root = np.zeros((SIZE, len(self.loose)))
        root[self.loose] = scale[:, None] * vectors / np.sqrt(values)
        return root

    def errors(self, root: Floats | None) -> dict[str, float | None]:
        """Standard errors of the paper's parameters: None for one that is fixed or at a bound."""
        surface, variant = self.surface, self.surface.variant
        if root is None:
            return dict.fromkeys(variant.names)
        natural, jacobian, means = surface.natural(self.x)
        moves, spreads = jacobian @ root, np.zeros(SIZE)
        for state, (intercept, _, paper_weight, _) in enumerate(surface.to_dynamics(self.x).blocks):
            rows = slice(4 * state, 4 * state + 4)
            (_, phi, weight, _), (mean_e, mean_ye) = natural[rows], means[state]
            level = (intercept + weight * mean_e) / (1 - phi)
            slopes = [
                [1 - phi, -level, -mean_e, weight * mean_ye],
                [0, 1, 0, 0],
                [0, 0, 1 / (weight or 1), surface.origin / surface.unit],  # of log weight: its square could overflow
                [0, 0, 0, 1],
            ]
            spreads[rows] = np.linalg.norm(slopes @ moves[rows], axis=1) * [1, 1, abs(paper_weight), 1 / surface.unit]
        spreads[GAP] = surface.unit * np.linalg.norm(moves[GAP])
        places = [*range(len(variant.names) - 1), GAP]
        return {
            name: float(spreads[i]) if i in self.loose and np.isfinite(spreads[i]) else None
            for name, i in zip(variant.names, places, strict=True)
        }

    @cached_property
    def _for_paths(self) -> Floats | None:
        if self.surface.estimator.by_role:
            return self.stated
        # The scores are collinear when the two tail indices coincide, but the Hessian may still be sound.
        return next((root for root in (self.sandwich, self.by_scores, self.by_hessian) if root is not None), None)

    def path_errors(self, q: Floats) -> Floats:
        """Standard errors of log σ, log α1, log α2 and log α1 − log α2, on the n + 1 days that q defines."""
        errors, surface = np.full((4, len(q) + 1), np.nan), self.surface
        if self._for_paths is not None:
            natural, jacobian, centres = surface.natural(self.x)
            y = np.maximum((q - surface.origin) / surface.unit, min(-natural[GAP], surface.days.y.min()))
            _spread_along(floats(y), natural, centres, floats(jacobian @ self._for_paths), errors)
        return errors

    def p_exopathic(self, dynamics: Dynamics, q: Floats) -> Floats:
        """The chance that α2 < α1 on the n + 1 days that q defines. `dynamics` is this estimate, to the last bit."""
        if not self.surface.variant.splits_risk:
            return np.full(len(q) + 1, np.nan)
        states = dynamics.states(q)
        with np.errstate(divide="ignore", invalid="ignore"):
            return ndtr(np.log(states.alpha1 / states.alpha2) / self.path_errors(q)[3])


@kernel()
def _spread_along(y: Floats, natural: Floats, means: Floats, root: Floats, errors: Floats) -> None:
    """Carry each state's derivatives forward day by day; X, P and R are those of `likelihood`."""
    x, p, r, move = np.zeros(3), np.zeros(3), np.zeros(3), np.zeros(3)
    for t in range(len(y) + 1):
        sigma = alpha1 = alpha2 = difference = 0.0
        for k in range(root.shape[1]):
            for j in range(3):
                shape = p[j] * root[4 * j + 1, k] - r[j] * root[4 * j + 3, k]
                move[j] = root[4 * j, k] + x[j] * root[4 * j + 2, k] + natural[4 * j + 2] * shape
            sigma += move[0] ** 2
            alpha1 += move[1] ** 2
            alpha2 += move[2] ** 2
            difference += (move[1] - move[2]) ** 2
        errors[0, t], errors[1, t], errors[2, t], errors[3, t] = sigma**0.5, alpha1**0.5, alpha2**0.5, difference**0.5
        if t == len(y):
            break
        for j in range(3):
            if natural[4 * j + 2] != 0:
                phi, e = natural[4 * j + 1], np.exp(min(-natural[4 * j + 3] * y[t], 100.0))
                p[j] = phi * p[j] + x[j]
                x[j] = phi * x[j] + e - means[j, 0]
                r[j] = phi * r[j] + y[t] * e - means[j, 1]
