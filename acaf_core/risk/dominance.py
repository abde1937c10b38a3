"""Spells in which exopathic risk dominated."""

import numpy as np
import pandas as pd

_COLUMNS = ["start", "end", "length", "lowest_alpha", "worst_loss", "worst_date", "worst_source", "ongoing"]


def episodes(paths: pd.DataFrame, sources: pd.Series | None = None) -> pd.DataFrame:
    """One row for each unbroken run of exopathic days, oldest first.

    `paths` has the columns `q`, `alpha2` and `dominant`; `sources` names the ticker or time behind each day's q.
    An episode is ongoing if it includes the last day.
    """
    exopathic = paths["dominant"].isin(["exopathic"]).to_numpy() if "dominant" in paths else np.zeros(0, bool)
    runs = np.flatnonzero(np.diff(np.r_[False, exopathic, False])).reshape(-1, 2)
    if not len(runs):
        return pd.DataFrame(columns=_COLUMNS)
    q, alpha = paths["q"].to_numpy(), paths["alpha2"].to_numpy()
    starts, stops = runs.T
    worst = [start + int(q[start:stop].argmax()) for start, stop in runs]
    values = [
        paths.index[starts],
        paths.index[stops - 1],
        stops - starts,
        [alpha[start:stop].min() for start, stop in runs],
        q[worst],
        paths.index[worst],
        None if sources is None else sources.reindex(paths.index[worst]).to_numpy(),
        stops == len(paths),
    ]
    return pd.DataFrame(dict(zip(_COLUMNS, values, strict=True)))
