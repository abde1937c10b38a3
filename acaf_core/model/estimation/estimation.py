"""Point estimates with no errors or diagnostics, for callers that need hundreds of them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.estimators import estimator_named
from acaf_core.model.estimation.labels import Labels, name_sources
from acaf_core.model.estimation.search import search
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.dynamics import Dynamics
from acaf_core.model.family.series import fittable
from acaf_core.model.family.variants import MODELS, require_choice


@dataclass(frozen=True)
class Estimate:
    dynamics: Dynamics
    loglik: float
    converged: bool
    at_bound: bool
    labels: Labels
    _curvature: Curvature | None = field(default=None, repr=False, compare=False)

    @property
    def parameters(self) -> float:
        """As AIC and BIC count them."""
        if self._curvature is None:
            return int(np.count_nonzero(self.dynamics.theta))
        return self._curvature.parameters

    def p_exopathic(self, q: ArrayLike) -> Floats:
        """The chance that exopathic risk dominates, in the rows of `dynamics.states(q)`. NaN where there is none."""
        values = floats(q)
        if self._curvature is None:
            return np.full(len(values) + 1, np.nan)
        return self._curvature.p_exopathic(self.dynamics, values)


def estimate(
    q: ArrayLike,
    model: str = "acaf",
    estimator: str = "mle",
    *,
    previous: Dynamics | None = None,
    thorough: bool = False,
) -> Estimate:
    """Estimate the parameters. The work is done outside the GIL, so calls in threads run side by side.

    Without `previous` this is the search of `fit`. With it, the climb starts there, and `thorough=True` runs the whole
    search as well. Either way the `auto` rule names the risks afresh.
    """
    surface = surface_for(floats(fittable(q)), model, estimator)
    warm = warm_start(surface, previous)
    # A value that counts at or below the earlier μ moves every peak, so the earlier one is then no guide.
    guided = warm is not None and previous is not None and previous.mu < max(surface.least, surface.low)
    peak = search(surface, warm, thorough or not guided)
    curvature, labels = name_sources(Curvature(surface, peak.x), "auto")
    x = curvature.x
    at_bound = bool(surface.at_bound(x).any())
    return Estimate(surface.to_dynamics(x), surface.evaluate(x)[0], peak.converged, at_bound, labels, curvature)


def surface_for(q: Floats, model: str, estimator: str) -> Surface:
    require_choice("model", model, MODELS)
    return Surface(q, MODELS[model], estimator_named(estimator))


def warm_start(surface: Surface, previous: Dynamics | None) -> Floats | None:
    """Earlier parameters as a start, if they have as many sources as the model now fitted."""
    if previous is None or len(previous.start) != len(surface.variant.moving):
        return None
    return surface.to_working(previous)
