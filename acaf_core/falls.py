"""The model works in log losses, and people read falls in price: a log loss of 0.69 is a fall of 50%."""

import math
from typing import Any

import numpy as np

LARGEST_RISE = 50  # in logs; beyond it the price would overflow


def price_fall(loss: Any) -> Any:
    """The share of its price that a series lost. `loss` is a number, an array or a Series; a rise is negative."""
    return -np.expm1(-np.maximum(loss, -LARGEST_RISE))


def log_loss(fall: float) -> float:
    return -math.log1p(-fall) if fall < 1 else math.inf


def shown_fall(loss: float) -> str:
    """A log loss as a fall in percent, to two significant digits at least, and never rounded up to a total loss."""
    fall = float(price_fall(loss))
    if fall >= 0.9995:
        return "> 99.9%"
    places = 1 if abs(fall) >= 0.00995 or abs(fall) < 5e-6 else 2 if abs(fall) >= 0.000995 else 3
    return f"{fall:z,.{places}%}".replace("-", "−")
