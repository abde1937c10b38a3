"""The one log-likelihood behind every variant, with its exact gradient and the scores' outer product.

The data are y = (q − origin) / IQR. Each of log σ, log α1 and log α2 is written

    state_t = level + weight · X_t,    X_t = φ X_(t-1) + e_(t-1) − centre,    e = exp(−rate · y),    X_1 = 0,

and the location lies `gap` below the origin. These 13 *natural* parameters are ordered (level, φ, weight, rate) for
each state, then gap. A day at or below `low` contributes log F(low), and one at or above `high` log(1 − F(high)).
"""

import math

import numpy as np

from acaf_core.model.compiled import Floats, kernel
from acaf_core.model.estimation.coordinates import GAP, MEMORY, RATE, SIZE, SWING, Days, to_natural
from acaf_core.model.estimation.vector_math import EXP_LIMIT, LN2, exp, log, split

# Days go through in chunks that fit the fastest cache. The rows of the chunk's buffer lie at constant offsets, which
# shows the compiler that they do not overlap. Rows 0 to 12 end up as the scores; four more are scratch.
_CHUNK = 192
_X0, _P0, _R0, _X1, _P1, _R1, _X2, _P2, _R2 = (_CHUNK * row for row in (2, 1, 3, 6, 5, 7, 10, 9, 11))
_D0, _D1, _D2, _DGAP, _T, _RATIO, _TOP, _EXACT = (_CHUNK * row for row in (0, 4, 8, 12, 13, 14, 15, 16))
_BUFFER = 17 * _CHUNK


@kernel()
def new_scratch(n: int) -> Floats:
    """Room for `evaluate` on n days: the chunk's buffer, then e for each state."""
    return np.zeros(_BUFFER + 3 * n)


@kernel(reorder=True)
def _recur(
    y: Floats, e0: Floats, e1: Floats, e2: Floats, natural: Floats, centres: Floats, carry: Floats, b: Floats
) -> None:
    """Run X, P = dX/dφ and R = −dX/d rate through one chunk. Nine chains in one loop hide each other's latency."""
    phi0, phi1, phi2 = natural[1], natural[5], natural[9]
    m0, m1, m2 = centres[0, 0], centres[1, 0], centres[2, 0]
    h0, h1, h2 = centres[0, 1], centres[1, 1], centres[2, 1]
    x0, p0, r0 = carry[0], carry[1], carry[2]
    x1, p1, r1 = carry[3], carry[4], carry[5]
    x2, p2, r2 = carry[6], carry[7], carry[8]
    for t in range(len(y)):
        value, u0, u1, u2 = y[t], e0[t], e1[t], e2[t]
        b[_X0 + t], b[_P0 + t], b[_R0 + t] = x0, p0, r0
        b[_X1 + t], b[_P1 + t], b[_R1 + t] = x1, p1, r1
        b[_X2 + t], b[_P2 + t], b[_R2 + t] = x2, p2, r2
        x0, p0, r0 = phi0 * x0 + (u0 - m0), phi0 * p0 + x0, phi0 * r0 + (value * u0 - h0)
        x1, p1, r1 = phi1 * x1 + (u1 - m1), phi1 * p1 + x1, phi1 * r1 + (value * u1 - h1)
        x2, p2, r2 = phi2 * x2 + (u2 - m2), phi2 * p2 + x2, phi2 * r2 + (value * u2 - h2)
    carry[0], carry[1], carry[2] = x0, p0, r0
    carry[3], carry[4], carry[5] = x1, p1, r1
    carry[6], carry[7], carry[8] = x2, p2, r2


@kernel(reorder=True)
def _score(
    y: Floats, low: float, high: float, natural: Floats, two_sources: bool, b: Floats, gradient: Floats
) -> float:
    """Return one chunk's log-likelihood, leave its daily scores in the buffer and add them to the gradient.

    Several short loops beat one long one: the CPU can then overlap more days.
    """
    days = min(len(y), _CHUNK)
    level0, level1, level2, gap = natural[0], natural[4], natural[8], natural[GAP]
    k0, k1, k2 = natural[2], natural[6], natural[10]
    second = 1.0 if two_sources else 0.0
    total = 0.0
    for t in range(days):
        b[_EXACT + t] = 1.0 if (y[t] > low) & (y[t] < high) else 0.0
        b[_DGAP + t] = (low if y[t] < low else high if y[t] > high else y[t]) + gap
        log_y = log(b[_DGAP + t])
        total -= b[_EXACT + t] * log_y
        b[_T + t] = level0 + k0 * b[_X0 + t] - log_y
    for t in range(days):
        b[_D1 + t] = exp(level1 + k1 * b[_X1 + t])
        b[_D2 + t] = exp(level2 + k2 * b[_X2 + t])
    for t in range(days):
        # The larger w is factored out, so a far outlier costs what it should instead of underflowing.
        log_w1 = b[_D1 + t] * b[_T + t]
        log_w2 = b[_D2 + t] * b[_T + t] if two_sources else log_w1 - EXP_LIMIT
        top = log_w1 if log_w1 > log_w2 else log_w2
        total += b[_EXACT + t] * (top if top < EXP_LIMIT else -top)  # past the limit, w no longer outweighs it
        b[_TOP + t] = exp(top)
        b[_RATIO + t] = exp(-abs(log_w1 - log_w2))
    for t in range(days):
        alpha1, alpha2, log_ratio = b[_D1 + t], second * b[_D2 + t], b[_T + t]
        first_leads = (not two_sources) | (alpha1 * log_ratio > alpha2 * log_ratio)
        v1 = 1.0 if first_leads else b[_RATIO + t]
        v2 = second * b[_RATIO + t] if first_leads else 1.0
        hazard = alpha1 * v1 + alpha2 * v2
        w1, w2 = b[_TOP + t] * v1, b[_TOP + t] * v2
        total -= w1 + w2 if y[t] < high else 0.0
        share1 = b[_EXACT + t] * alpha1 * v1 / hazard
        share2 = b[_EXACT + t] - share1
        pull1, pull2 = alpha1 * (share1 - w1), alpha2 * (share2 - w2)
        b[_TOP + t], b[_RATIO + t] = hazard, w1 + w2
        b[_D0 + t] = pull1 + pull2
        b[_D1 + t] = share1 + pull1 * log_ratio
        b[_D2 + t] = share2 + pull2 * log_ratio
    product, powers = 1.0, 0.0  # of the hazards' mantissas and exponents, to take one logarithm instead of many
    for t in range(days):
        mantissa, exponent = split(b[_TOP + t] if b[_EXACT + t] else 1.0)
        product *= mantissa
        powers += exponent
    total += math.log(product) + LN2 * powers
    if high < math.inf:
        for t in range(days):
            if y[t] >= high:  # so far it has the slopes of log F
                total += math.log(-math.expm1(-b[_RATIO + t]))
                for row in (_D0, _D1, _D2):
                    b[row + t] /= -math.expm1(min(b[_RATIO + t], EXP_LIMIT))
    sum_gap = 0.0
    for t in range(days):
        b[_DGAP + t] = -(b[_D0 + t] + b[_EXACT + t]) / b[_DGAP + t]
        sum_gap += b[_DGAP + t]
    gradient[GAP] += sum_gap
    for state in range(3):
        rows, weight = b[4 * state * _CHUNK :], natural[4 * state + SWING]
        sum_level = sum_phi = sum_weight = sum_rate = 0.0
        for t in range(days):
            by_state = rows[t]
            by_phi, by_weight = weight * by_state * rows[_P0 + t], by_state * rows[_X0 + t]
            by_rate = -weight * by_state * rows[_R0 + t]
            rows[_P0 + t], rows[_X0 + t], rows[_R0 + t] = by_phi, by_weight, by_rate
            sum_level += by_state
            sum_phi += by_phi
            sum_weight += by_weight
            sum_rate += by_rate
        gradient[4 * state] += sum_level
        gradient[4 * state + MEMORY] += sum_phi
        gradient[4 * state + SWING] += sum_weight
        gradient[4 * state + RATE] += sum_rate
    return total


@kernel(reorder=True)
def _add_outer_product(days: int, b: Floats, outer: Floats) -> None:
    for i in range(SIZE):
        for j in range(i + 1):
            total = 0.0
            for t in range(days):
                total += b[np.uint64(i * _CHUNK + t)] * b[np.uint64(j * _CHUNK + t)]
            outer[i, j] += total
            outer[j, i] = outer[i, j]


@kernel()
def evaluate(x: Floats, days: Days, scratch: Floats, gradient: Floats, information: Floats) -> float:
    """Return the log-likelihood of y at working coordinates x, and fill in its gradient.

    `information` receives the sum of the scores' outer products, unless it is empty.
    """
    n = len(days.y)
    b, e = scratch[:_BUFFER], scratch[_BUFFER:]
    natural, jacobian, centres = to_natural(x, days, e)
    carry, slope, outer = np.zeros(9), np.zeros(SIZE), np.zeros((SIZE, SIZE))
    total = 0.0
    for first in range(0, n, _CHUNK):
        y = days.y[first : first + _CHUNK]
        _recur(y, e[first:], e[n + first :], e[2 * n + first :], natural, centres, carry, b)
        total += _score(y, days.low, days.high, natural, days.two_sources, b, slope)
        if len(information):
            _add_outer_product(len(y), b, outer)
    for i in range(SIZE):
        gradient[i] = 0.0
        for k in range(SIZE):
            gradient[i] += jacobian[k, i] * slope[k]
    for i in range(len(information)):
        for j in range(SIZE):
            information[i, j] = 0.0
        for k in range(SIZE):
            if jacobian[k, i] != 0:
                for m in range(SIZE):
                    for j in range(SIZE):
                        information[i, j] += jacobian[k, i] * outer[k, m] * jacobian[m, j]
    return total
