"""Breadth: the share of names beyond their own 95% loss. It is about 5% on an ordinary day, and near 1 in a crash."""

import math

import numpy as np

from acaf_core.model import Floats, floats, kernel
from acaf_core.risk.cross_section.averages import share

BREADTH_DAYS = 250
_FEWEST_LOSSES = 39  # with fewer, not even the second worst is beyond 95%
_TAIL = 0.05


def breadth(losses: np.ndarray) -> np.ndarray:
    """For each day after the first `BREADTH_DAYS`, against the so many before it. NaN with under two names to judge."""
    by_name = floats(losses.T)
    beyond, judged = np.zeros((2, len(losses) - BREADTH_DAYS))
    _count(by_name, beyond, judged)
    return share(beyond, np.where(judged > 1, judged, 0))


@kernel()
def _count(by_name: Floats, beyond: Floats, judged: Floats) -> None:
    for losses in by_name:
        for day in range(len(beyond)):
            loss, known, as_bad = losses[day + BREADTH_DAYS], 0, 0
            if math.isnan(loss):
                continue
            earlier = losses[day : day + BREADTH_DAYS]
            for i in range(BREADTH_DAYS):
                known += earlier[i] == earlier[i]
                as_bad += earlier[i] >= loss
            if known >= _FEWEST_LOSSES:
                judged[day] += 1
                beyond[day] += loss > 0 and as_bad + 0.5 <= _TAIL * (known + 1)
