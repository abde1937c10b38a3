"""The ways to estimate the model. Each is one object, and all that differs between them is written here."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.coordinates import ABOUT_MEDIAN, ABOVE_FLOOR, SIZE, Coordinates, swing_block
from acaf_core.model.family.variants import Variant, require_choice

_FREE = (math.inf,) * 4


@dataclass(frozen=True)
class Belief:
    """Independent normal laws on some working coordinates. An infinite spread says nothing."""

    centre: Sequence[float]
    spread: Sequence[float]


@dataclass(frozen=True)
class Prior:
    scale: Belief
    endopathic: Belief
    exopathic: Belief
    only_index: Belief  # in a model with one source
    gap: Belief
    contrast: Sequence[float] = _FREE  # spreads of exopathic minus endopathic, about the difference of their centres

    def on(self, variant: Variant) -> tuple[Floats, Floats]:
        """The centre and the precision matrix."""
        first = self.endopathic if variant.two_sources else self.only_index
        beliefs = (self.scale, first, self.exopathic, self.gap)
        precision = np.diag(floats([spread for belief in beliefs for spread in belief.spread]) ** -2)
        if variant.two_sources:
            shared = 4 if variant.moving[1] and variant.moving[2] else 1  # a constant has only a level
            differences = (np.eye(SIZE)[8:12] - np.eye(SIZE)[4:8]) / floats(self.contrast)[:, None]
            precision += differences[:shared].T @ differences[:shared]
        return floats([centre for belief in beliefs for centre in belief.centre]), precision


@dataclass(frozen=True)
class Estimator:
    name: str
    title: str
    tag: str  # what follows a model's title to say how it was fitted
    coordinates: Coordinates = ABOVE_FLOOR
    prior: Prior | None = None
    # The prior tells the two risks apart, and leaves one peak: so it gives the names, the only start, and errors
    # that are those of the posterior.
    by_role: bool = False
    censored_share: float = 0.0  # of the lowest days, which count only as being low
    censors_price_limit: bool = False
    # What a day counts for against the prior. Real days are not drawn from the model, and say less than it claims.
    day_weight: float = 1.0


MLE = Estimator("mle", "Maximum likelihood, as in the paper", "maximum likelihood")

_PENALISED_INDEX = Belief(swing_block(0, 0.8, 0.2, 0.5), (math.inf, 1, 0.8, 0.5))
PENALISED = Estimator(
    "penalised",
    "Penalised: the paper's fit, eased off the edges on short samples",
    "penalised",
    prior=Prior(
        scale=Belief(swing_block(0, 0.85, 0.1, 0.6), (math.inf, 1.5, 1.5, 1)),
        endopathic=_PENALISED_INDEX,
        exopathic=_PENALISED_INDEX,
        only_index=_PENALISED_INDEX,
        gap=Belief((1,), (0.7,)),
    ),
)

# The exopathic index is the higher in calm, the slower, and the one that falls further in stress.
STEADY = Estimator(
    "steady",
    "Steady: names the risks by role, and holds as days are added",
    "steady",
    coordinates=ABOUT_MEDIAN,
    prior=Prior(
        scale=Belief((-0.57, 2.7, -0.8, -0.7), (1, 1.3, 0.6, 0.6)),
        endopathic=Belief((0.4, 0.8, -1.0, -1.3), (0.5, 0.7, 0.5, 0.7)),
        exopathic=Belief((1.0, 2.4, -0.25, -1.6), (0.5, 0.6, 0.5, 0.7)),
        only_index=Belief((0.6, 1.6, -0.7, -1.4), (0.5, 1, 0.6, 0.7)),
        gap=Belief((1.6,), (0.4,)),
        contrast=(0.15, math.inf, 0.2, 0.25),
    ),
    by_role=True,
    censored_share=0.2,
    censors_price_limit=True,
    day_weight=0.5,
)

_BY_NAME = {estimator.name: estimator for estimator in (MLE, PENALISED, STEADY)}
ESTIMATORS = MappingProxyType({name: estimator.title for name, estimator in _BY_NAME.items()})


def estimator_named(name: str) -> Estimator:
    require_choice("estimator", name, _BY_NAME)
    return _BY_NAME[name]
