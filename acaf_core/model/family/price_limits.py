"""Maxima that pile up at an exchange's daily price limit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from acaf_core.model.compiled import Floats

_WIDTH = 0.1  # of a pile, in interquartile ranges: prices are rounded to a tick, so a limit is not one exact loss
_NEIGHBOURS = 5  # widths below a pile that say how full it should be
_FEWEST = 8
_CHANCE = 1e-6  # small, since every value of the upper half is tried
_TIMES_FULLER = 3


@dataclass(frozen=True)
class PriceLimit:
    loss: float  # the middle of the pile
    edge: float  # its lowest value
    days: int  # at or beyond the edge


def price_limit(q: Floats) -> PriceLimit | None:
    """The lowest narrow range that is far fuller than the ranges below it, and holds more days than lie beyond it.

    A tail thins out as it goes, so without a limit a range is no fuller than those below. A few days may lie beyond a
    limit: a listing's first day, or a board with a wider one.
    """
    ordered = np.sort(q)
    n = len(ordered)
    width = _WIDTH * (ordered[3 * n // 4] - ordered[n // 4])
    edges = np.unique(ordered[n // 2 + 1 :])
    first, last = np.searchsorted(ordered, edges), np.searchsorted(ordered, edges + width, side="right")
    inside = last - first
    # Rounded values make piles too, so the comparison always reaches the next value down.
    reach = np.minimum(edges - _NEIGHBOURS * width, ordered[np.maximum(first - 1, 0)])
    below = first - np.searchsorted(ordered, reach)
    ties_below = first - np.searchsorted(ordered, ordered[np.maximum(first - 1, 0)])
    full = inside >= np.maximum(_TIMES_FULLER * np.maximum(below / _NEIGHBOURS, ties_below), _FEWEST)
    # A limit cuts off a tail that runs up to it. A pile far out on its own is a repeated error, such as a split.
    approaching = first - np.searchsorted(ordered, (ordered[n // 4] + edges) / 2)
    piles = np.flatnonzero(full & (inside >= n - last) & (2 * approaching >= inside) & (first > n // 2))
    piles = piles[bdtrc(inside[piles] - 1, inside[piles] + below[piles], 1 / (1 + _NEIGHBOURS)) < _CHANCE]
    if not len(piles):
        return None
    piles = piles[edges[piles] <= edges[piles[0]] + 2 * width]
    fullest = piles[np.argmax(inside[piles])]
    pile = ordered[first[fullest] : last[fullest]]
    return PriceLimit(float(np.median(pile)), float(pile[0]), int(n - first[fullest]))
