"""The panel's signals, worked out a block at a time and resumed from the last block that has not changed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from acaf_core.data import Exclusion, daily_moves, day_of
from acaf_core.risk import SIGNALS_VERSION, PanelSignals, panel_signals
from acaf_core.workspace.storage.derived.caches import Cache, cache_key
from acaf_core.workspace.storage.derived.prices import Prices, day_numbers
from acaf_core.workspace.storage.parts.results import load_result, save_result

_KEPT = 3  # late values and Yahoo's overlap can reach into the last two blocks


def signals_of(folder: Path, prices: Prices, exclusions: Sequence[Exclusion], days: pd.Index) -> PanelSignals | None:
    """On the days of the maxima."""
    numbers = day_numbers(days)
    ends = [*np.searchsorted(numbers, [block.first for block in prices.blocks[1:]]), len(days)]
    steps, key = [], ""
    for block, start, end in zip(prices.blocks, [0, *ends[:-1]], ends, strict=True):
        own = [one for one in exclusions if one.stamp is None or block.first <= day_of(one.stamp) <= block.last]
        key = cache_key(SIGNALS_VERSION, key, block.sha256, sorted(map(str, own)), numbers[start:end].tolist())
        if end > start:
            steps.append((key, block, own, days[start:end]))
    cache, kept = Cache(folder, "signals"), [key for key, *_ in steps[-_KEPT:]]
    signals, done = None, len(steps)
    while done and not (signals := cache.find(steps[done - 1][0], lambda path: PanelSignals(**load_result(path)))):
        done -= 1
    for key, block, own, own_days in steps[done:]:
        panel = prices.panel_of(block)
        moves = daily_moves(panel, own)
        assert moves is not None
        losses, sizes = (frame.reindex(own_days) for frame in moves)
        signals = panel_signals(losses, sizes, panel.is_intraday, signals)
        if key in kept:
            cache.put(key, signals, lambda value, path: save_result(path, value, durable=False))
            cache.keep_only(kept)
    return signals
