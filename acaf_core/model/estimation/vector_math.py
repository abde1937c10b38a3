"""exp and log in plain arithmetic, so that loops over days compile to vector instructions on any CPU.

A call to the C library's versions keeps a loop scalar and makes the likelihood several times slower.
"""

import math
from typing import Any

import numba
from numba import types
from numba.extending import intrinsic

EXP_LIMIT = 150.0  # products of a few results then neither overflow nor turn into slow subnormals

LN2 = math.log(2)
_LOG2_E = 1 / LN2
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_TO_52_BITS = 0x4330000000000000
_E = tuple(1 / math.factorial(power) for power in range(13))
_L = tuple(2 / (2 * power + 1) for power in range(10))

# No regrouping here: it would cancel the rounding trick.
_inlined = numba.njit(fastmath={"contract"}, error_model="numpy", forceinline=True)


def _reinterpreter(source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(target))

    def reinterpret(context: Any, value: Any) -> Any:
        return target(source), emit

    return intrinsic(reinterpret)


_bits = _reinterpreter(types.float64, types.int64)
_from_bits = _reinterpreter(types.int64, types.float64)


@_inlined
def exp(x: float) -> float:
    """exp(x) with x held within ±EXP_LIMIT: a power of two times a Taylor series on ±log(2)/2."""
    x = -EXP_LIMIT if x < -EXP_LIMIT else x
    x = EXP_LIMIT if x > EXP_LIMIT else x
    shifted = x * _LOG2_E + _ROUNDER
    r = x - (shifted - _ROUNDER) * LN2
    r2 = r * r
    # Two half-length chains run side by side.
    even = _E[0] + r2 * (_E[2] + r2 * (_E[4] + r2 * (_E[6] + r2 * (_E[8] + r2 * (_E[10] + r2 * _E[12])))))
    odd = _E[1] + r2 * (_E[3] + r2 * (_E[5] + r2 * (_E[7] + r2 * (_E[9] + r2 * _E[11]))))
    return (even + r * odd) * _from_bits((_bits(shifted) + 1023) << 52)


@_inlined
def split(x: float) -> tuple[float, float]:
    """A positive normal x as a mantissa in [√½, √2) and a power of two."""
    bits = _bits(x)
    biased = ((bits - _ROOT_HALF_BITS + (1023 << 52)) >> 52) & 0x7FF
    mantissa = _from_bits(bits - ((biased - 1023) << 52))
    exponent = _from_bits(biased | _TWO_TO_52_BITS) - (2.0**52 + 1023)  # AVX2 cannot convert 64-bit integers
    return mantissa, exponent


@_inlined
def log(x: float) -> float:
    """log(x) for a positive normal x: its exponent, plus the artanh series of its mantissa."""
    mantissa, exponent = split(x)
    s = (mantissa - 1) / (mantissa + 1)
    s2 = s * s
    s4 = s2 * s2
    even = _L[0] + s4 * (_L[2] + s4 * (_L[4] + s4 * (_L[6] + s4 * _L[8])))
    odd = _L[1] + s4 * (_L[3] + s4 * (_L[5] + s4 * (_L[7] + s4 * _L[9])))
    return exponent * LN2 + s * (even + s2 * odd)
