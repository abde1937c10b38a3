"""A bounded quasi-Newton climb, compiled whole so that it holds no lock and threads scale.

SciPy's optimisers would spend longer in Python between two evaluations than an evaluation takes.
"""

import math
from typing import NamedTuple

import numpy as np

from acaf_core.model.compiled import Floats, kernel
from acaf_core.model.estimation.coordinates import LEVEL, SIZE, Days
from acaf_core.model.estimation.likelihood import evaluate, new_scratch

_LONGEST_STEP = 1.0  # in any one working coordinate
_OUTER_PRODUCT_MOVES = 3
_JOINED = 1.5  # a climb is taken to end on a known peak once that peak's quadratic puts it less than this below


class Terms(NamedTuple):
    """The box, and the Gaussian prior."""

    lower: Floats
    upper: Floats
    centre: Floats
    precision: Floats


class Known(NamedTuple):
    """The peaks that earlier climbs found, a row each."""

    x: Floats
    height: Floats
    curvature: Floats


@kernel()
def _objective(x: Floats, days: Days, terms: Terms, scratch: Floats, g: Floats, curvature: Floats) -> float:
    value = evaluate(x, days, scratch, g, curvature)
    for i in range(SIZE):
        for j in range(SIZE):
            pull = terms.precision[i, j] * (x[j] - terms.centre[j])
            value -= pull * (x[i] - terms.centre[i]) / 2
            g[i] -= pull
            if len(curvature):
                curvature[i, j] += terms.precision[i, j]
        if not abs(g[i]) < 1e100:
            return -math.inf
    return value if value < math.inf else -math.inf


@kernel()
def _solve(curvature: Floats, damping: float, g: Floats, held: Floats, step: Floats, factor: Floats) -> bool:
    """Solve (curvature + damping) step = g by Cholesky, for the steps not `held`. False if it is not definite."""
    for i in range(SIZE):
        if held[i]:
            continue
        rest = g[i]
        for j in range(SIZE):
            if held[j]:
                rest -= curvature[i, j] * step[j]
            elif j <= i:
                entry = curvature[i, j]
                for k in range(j):
                    if not held[k]:
                        entry -= factor[i, k] * factor[j, k]
                if j < i:
                    factor[i, j] = entry * factor[j, j]
                    rest -= factor[i, j] * step[j]
                elif entry + damping > 0:
                    factor[i, i] = 1 / math.sqrt(entry + damping)
                else:
                    return False
        step[i] = rest * factor[i, i]
    for i in range(SIZE - 1, -1, -1):
        if not held[i]:
            for k in range(i + 1, SIZE):
                if not held[k]:
                    step[i] -= factor[k, i] * step[k]
            step[i] *= factor[i, i]
    return True


@kernel()
def _propose(x: Floats, g: Floats, curvature: Floats, terms: Terms, radius: float, step: Floats) -> float:
    """Fill in the best damped step that stays within the box and the radius. Return the gain it promises."""
    held, factor = np.zeros(SIZE), np.zeros((SIZE, SIZE))
    damping = 1e-4
    while damping < 1e30:
        for i in range(SIZE):
            step[i] = 0.0
            held[i] = (x[i] <= terms.lower[i] and g[i] <= 0) or (x[i] >= terms.upper[i] and g[i] >= 0)
        fits = False
        while _solve(curvature, damping, g, held, step, factor):
            # Pin the coordinate that leaves the box first, and solve again for the others.
            first, reach, edge, longest = -1, 1.0, 0.0, 0.0
            for i in range(SIZE):
                room = (terms.lower[i] if step[i] < 0 else terms.upper[i]) - x[i]
                longest = max(longest, min(abs(step[i]), abs(room)))
                if not held[i] and abs(room) < reach * abs(step[i]):
                    first, reach, edge = i, room / step[i], room
            fits = longest <= radius
            if first < 0 or not fits:
                break
            held[first], step[first], fits = 1.0, edge, False
        if fits:
            gain = 0.0
            for i in range(SIZE):
                gain += g[i] * step[i]
                for j in range(SIZE):
                    gain -= step[i] * curvature[i, j] * step[j] / 2
            if gain >= 0:
                return gain
        damping = max(3 * damping, 0.03)
    return 0.0


@kernel()
def _learn(curvature: Floats, step: Floats, g: Floats, new_g: Floats) -> None:
    """The BFGS update, with Powell's damping to keep the curvature positive."""
    expected, seen = np.zeros(SIZE), np.zeros(SIZE)
    along_expected = along_seen = 0.0
    for i in range(SIZE):
        for j in range(SIZE):
            expected[i] += curvature[i, j] * step[j]
        along_expected += expected[i] * step[i]
        along_seen += (g[i] - new_g[i]) * step[i]
    if not along_expected > 1e-14:
        return
    trust = 1.0 if along_seen >= 0.2 * along_expected else 0.8 * along_expected / (along_expected - along_seen)
    along_seen = trust * along_seen + (1 - trust) * along_expected
    for i in range(SIZE):
        seen[i] = trust * (g[i] - new_g[i]) + (1 - trust) * expected[i]
    for i in range(SIZE):
        for j in range(SIZE):
            curvature[i, j] += seen[i] * seen[j] / along_seen - expected[i] * expected[j] / along_expected


@kernel()
def _joined(x: Floats, value: float, known: Known) -> int:
    """The known peak whose cap x lies on, or −1."""
    for k in range(len(known.height)):
        if -0.01 < known.height[k] - value < 2 * _JOINED:
            drop = 0.0
            for i in range(SIZE):
                for j in range(SIZE):
                    drop += (x[i] - known.x[k, i]) * known.curvature[k, i, j] * (x[j] - known.x[k, j]) / 2
            if drop < _JOINED:
                return k
    return -1


@kernel()
def climb(
    x: Floats, days: Days, terms: Terms, known: Known, tolerance: float, budget: int, curvature: Floats
) -> tuple[float, bool, int]:
    """Move x uphill in place until a step promises less than `tolerance`, or `budget` evaluations are spent.

    Return the objective, whether it converged, and which known peak it joined, if any. For the first moves the
    curvature is the scores' outer product, which is roughly right at once; BFGS then corrects it, since on real data
    the two differ.
    """
    scratch, fresh, skip = new_scratch(len(days.y)), np.zeros((SIZE, SIZE)), np.zeros((0, SIZE))
    g, new_g, step, trial = np.zeros(SIZE), np.zeros(SIZE), np.zeros(SIZE), np.zeros(SIZE)
    # The density falls doubly exponentially below σ, so one low value under a high α makes a cliff no step gets off.
    value = -math.inf
    for retreats in range(13):
        if retreats:
            for i in (4 + LEVEL, 8 + LEVEL):
                x[i] = max(x[i] - 0.35, terms.lower[i])
        value = _objective(x, days, terms, scratch, g, curvature)
        if value > -1e30 and g[4 + LEVEL] + g[8 + LEVEL] > -0.5 * len(days.y):
            break
    if value == -math.inf:
        return value, False, -1
    radius, moves = _LONGEST_STEP / 2, 0
    for _ in range(budget):
        peak = _joined(x, value, known)
        if peak >= 0:
            return value, False, peak
        promised = _propose(x, g, curvature, terms, radius, step)
        if promised < tolerance * min(1.0, 10 * radius):
            return value, True, -1
        length = 0.0
        for i in range(SIZE):
            trial[i] = min(max(x[i] + step[i], terms.lower[i]), terms.upper[i])
            length = max(length, abs(step[i]))
        afresh = moves < _OUTER_PRODUCT_MOVES
        new_value = _objective(trial, days, terms, scratch, new_g, fresh if afresh else skip)
        gain = new_value - value
        if afresh and gain > 0:
            for i in range(SIZE):
                for j in range(SIZE):
                    curvature[i, j] = fresh[i, j]
        elif gain > -10 * promised:  # a wild miss says nothing about the curvature here
            _learn(curvature, step, g, new_g)
        if gain < 0.1 * promised:
            radius = length / 2
        elif gain > 0.5 * promised:
            radius = min(max(radius, 2 * length), _LONGEST_STEP)
        if gain > 0:
            value, moves = new_value, moves + 1
            for i in range(SIZE):
                x[i], g[i] = trial[i], new_g[i]
        elif radius < 1e-9:
            break
    return value, False, -1
