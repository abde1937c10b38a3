"""The search for the highest of the likelihood's several peaks. Nothing in it is random.

It climbs from starts spread evenly over the plausible parameters. Rival peaks mostly differ in one state alone, so it
then restarts each state of the best peak in turn, leaving the others where they are.
"""

import math

import numpy as np

from acaf_core.model.compiled import Floats, floats
from acaf_core.model.estimation.coordinates import LEVEL, MEMORY, swing_block
from acaf_core.model.estimation.surface import Peak, Surface
from acaf_core.progress import Progress, silent

# By the number of moving states, for one source and for two: the fresh starts, and the restarts of each state.
_EFFORT = {False: ((2, 0), (4, 2), (6, 4)), True: ((4, 0), (8, 4), (14, 6), (26, 8))}
_LIGHT = (2, 0)  # enough to rescue a warm start that new data have made useless
_LEVELS = (-0.4, 0.4, 0.7)
_TAIL_LEVELS = [4 + LEVEL, 8 + LEVEL]


def search(surface: Surface, warm: Floats | None, thorough: bool, progress: Progress = silent) -> Peak:
    if surface.estimator.by_role:
        return _one_climb(surface, warm, thorough)
    moving = np.flatnonzero(surface.variant.moving).tolist()
    starts, restarts = _EFFORT[surface.variant.two_sources][len(moving)] if thorough else _LIGHT
    peaks = [] if warm is None else [explore(surface, warm)]
    total = starts + restarts * len(moving)
    for done, point in enumerate(_even_points(starts, 10)):
        progress(done / total, "Searching for the best fit")
        peaks.append(explore(surface, start_at(surface, point)))
    best, done = max(peaks, key=_height), starts
    for point in _even_points(restarts, 3):
        for state in moving:
            progress(done / total, "Trying to improve on the best fit")
            x = best.x.copy()
            x[4 * state + MEMORY : 4 * state + 4] = _state(0, point)[MEMORY:]
            best, done = max(best, explore(surface, x), key=_height), done + 1
    return _polish(surface, best)


def _one_climb(surface: Surface, warm: Floats | None, thorough: bool) -> Peak:
    """From the prior's centre, or from a warm start if that settles."""
    if warm is not None and not thorough:
        peak = surface.climb(warm, tolerance=1e-6, budget=60)
        if peak.converged:
            return peak
    return _polish(surface, explore(surface, surface.terms.centre))


def _height(peak: Peak) -> float:
    return peak.height


def _even_points(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly, the centre first: multiples of the square roots of primes."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29][:dimensions])
    return floats(0.5 + np.arange(count)[:, None] * steps) % 1


def _state(level: float, point: Floats) -> list[float]:
    """Persistence from 0 to 0.996, swing from 0.025 to 0.18 and rate from 0.05 to 10."""
    memory, swing, rate = point
    return swing_block(level, -math.expm1(-5.5 * memory), math.exp(2 * swing - 3.7), math.exp(5.3 * rate - 3))


def start_at(surface: Surface, point: Floats) -> Floats:
    """The start that a point of the ten-dimensional unit cube stands for."""
    states = [_state(level, part) for level, part in zip(_LEVELS, point[:9].reshape(3, 3), strict=True)]
    return np.append(states, math.log(surface.days.median) + 2.3 * point[9] - 0.3)


def explore(surface: Surface, start: Floats) -> Peak:
    """A rough climb, after lowering the tail indices for as long as that helps.

    The density falls doubly exponentially below σ, so one low value under a high α makes a cliff no climb gets off.
    """
    x = surface.inside(start)
    height = surface.evaluate(x)[0]
    for _ in range(12):
        lower = x.copy()
        lower[_TAIL_LEVELS] -= 0.35
        lower = surface.inside(lower)
        new_height = surface.evaluate(lower)[0]
        if new_height <= height and height > -1e30:
            break
        x, height = lower, new_height
    return surface.climb(x, tolerance=5e-3, budget=120)


def _polish(surface: Surface, peak: Peak) -> Peak:
    for _ in range(3):
        peak = surface.climb(peak.x, tolerance=1e-9, budget=200)
        # Rounding can defeat so fine a tolerance. What counts is that a fresh look sees no gain that matters.
        peak = surface.climb(peak.x, tolerance=1e-3, budget=10)
        if peak.converged:
            break
    return peak
