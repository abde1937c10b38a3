"""The search for the highest of the likelihood's several peaks. Nothing in it is random.

It climbs from starts spread evenly over the plausible parameters. Rival peaks mostly differ in one state alone, so it
then restarts each state of the best peak in turn, leaving the others where they are. Most climbs end early, as
soon as they join a peak that is known already.
"""

import math
from itertools import pairwise, product

import numpy as np

from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.coordinates import EXCHANGE, MEMORY, swing_block
from acaf_core.model.estimation.optimiser import Known
from acaf_core.model.estimation.surface import NO_PEAKS, Peak, Surface
from acaf_core.progress import Progress, silent

# By the number of moving states, for one source and for two: the fresh starts, and the restarts of each state.
_EFFORT = {False: ((2, 0), (4, 2), (6, 4)), True: ((4, 0), (8, 4), (14, 6), (26, 8))}
_LIGHT = (2, 0)  # enough to rescue a warm start that new data have made useless
_LEVELS = (-0.4, 0.4, 0.7)
_STARTS_PER_PEAK = 6  # with so many for each peak met, the surface is a simple one and the rest are spared
_SAME_HEIGHT = 0.05


class _Survey:
    """The peaks found so far."""

    def __init__(self, surface: Surface) -> None:
        self.surface, self.known = surface, NO_PEAKS
        self.peaks: list[Peak] = []
        self.heights: list[float] = []  # that each climb reached, or was bound for

    @property
    def best(self) -> Peak:
        return max(self.peaks, key=lambda peak: peak.height)

    @property
    def is_complete(self) -> bool:
        heights = sorted(self.heights)
        distinct = 1 + sum(not higher - lower < _SAME_HEIGHT for lower, higher in pairwise(heights))
        return len(heights) >= _STARTS_PER_PEAK * max(distinct, 2)

    def climb(self, start: Floats) -> None:
        peak = explore(self.surface, start, self.known)
        self.heights.append(peak.height if peak.joined < 0 else self.known.height[peak.joined])
        self.peaks.append(peak)
        if peak.converged:
            orders = np.array([range(len(EXCHANGE)), EXCHANGE][: 1 + self.surface.variant.exchangeable])
            rows = (peak.x[orders], [peak.height] * len(orders), peak.curvature[orders[..., None], orders[:, None]])
            self.known = Known(*(floats(np.concatenate(pair)) for pair in zip(self.known, rows, strict=True)))


def search(surface: Surface, warm: Floats | None, thorough: bool, progress: Progress = silent) -> Peak:
    if surface.estimator.by_role:
        return _one_climb(surface, warm, thorough)
    moving = np.flatnonzero(surface.variant.moving).tolist()
    starts, restarts = _EFFORT[surface.variant.two_sources][len(moving)] if thorough else _LIGHT
    survey, total = _Survey(surface), starts + restarts * len(moving)
    if warm is not None:
        survey.climb(warm)
    for done, point in enumerate(_even_points(starts, 10)):
        progress(done / total, "Searching for the best fit")
        survey.climb(start_at(surface, point))
        if survey.is_complete:
            break
    for done, (point, state) in enumerate(product(_even_points(restarts, 3), moving), starts):
        progress(done / total, "Trying to improve on the best fit")
        x = survey.best.x.copy()
        x[4 * state + MEMORY : 4 * state + 4] = _state(0, point)[MEMORY:]
        survey.climb(x)
    return _polish(surface, survey.best)


def _one_climb(surface: Surface, warm: Floats | None, thorough: bool) -> Peak:
    """From the prior's centre, or from a warm start if that settles."""
    if warm is not None and not thorough:
        peak = surface.climb(warm, tolerance=1e-6, budget=60)
        if peak.converged:
            return peak
    return _polish(surface, explore(surface, surface.terms.centre))


def _even_points(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly, the centre first: multiples of the square roots of primes."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29][:dimensions])
    return floats(0.5 + np.arange(count)[:, None] * steps) % 1


def _state(level: float, point: Floats) -> list[float]:
    """Persistence from 0 to 0.996, swing from 0.025 to 0.18 and rate from 0.05 to 10."""
    memory, swing, rate = point.tolist()
    return swing_block(level, -math.expm1(-5.5 * memory), math.exp(2 * swing - 3.7), math.exp(5.3 * rate - 3))


def start_at(surface: Surface, point: Floats) -> Floats:
    """The start that a point of the ten-dimensional unit cube stands for."""
    states = [_state(level, part) for level, part in zip(_LEVELS, point[:9].reshape(3, 3), strict=True)]
    return np.append(states, math.log(surface.days.median) + 2.3 * point[9] - 0.3)


def explore(surface: Surface, start: Floats, known: Known = NO_PEAKS) -> Peak:
    """A rough climb."""
    return surface.climb(start, tolerance=5e-3, budget=120, known=known)


def _polish(surface: Surface, peak: Peak) -> Peak:
    for _ in range(3):
        peak = surface.climb(peak.x, tolerance=1e-9, budget=200)
        # Rounding can defeat so fine a tolerance. What counts is that a fresh look sees no gain that matters.
        peak = surface.climb(peak.x, tolerance=1e-3, budget=10)
        if peak.converged:
            break
    return peak
