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
        known_before = np.zeros(len(losses) + 1, np.int64)
        for day in range(len(losses)):
            known_before[day + 1] = known_before[day] + (not math.isnan(losses[day]))
        for day in range(len(beyond)):
            loss, known = losses[day + BREADTH_DAYS], known_before[day + BREADTH_DAYS] - known_before[day]
            if known >= _FEWEST_LOSSES and not math.isnan(loss):
                judged[day] += 1
                if loss > 0:
                    beyond[day] += _is_beyond(loss, losses[day : day + BREADTH_DAYS], _TAIL * (known + 1))


@kernel()
def _is_beyond(loss: float, earlier: Floats, worst_rank: float) -> bool:
    as_bad = 0
    for other in earlier:
        as_bad += other >= loss
        if as_bad + 0.5 > worst_rank:  # an ordinary day is settled long before the end
            return False
    return True
