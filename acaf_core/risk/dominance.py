"""Which risk dominates: each day's call, the regime that outlasts a day's doubt, and its exopathic episodes."""

import numpy as np
import pandas as pd

SURE = 0.9  # a chance between 1 − SURE and SURE is called unclear
SURE_DAYS, _UNSURE_DAYS = 15, 60
_COLUMNS = ["start", "end", "length", "lowest_alpha", "worst_loss", "worst_date", "worst_source", "ongoing"]
_LIKELY, _NARROW_DAYS = 0.75, 5  # to wait for a sure call would leave the S&P 500 of 2008 with no episode


def calls(paths: pd.DataFrame) -> pd.Series:
    """Endopathic, exopathic or unclear, by `p_exopathic`. A fit without that chance has only its `dominant` to give."""
    dominant = _dominant(paths)
    if "p_exopathic" not in paths:
        return dominant
    chance = paths["p_exopathic"].to_numpy(float)
    called = np.select([chance >= SURE, 1 - chance >= SURE], ["exopathic", "endopathic"], "unclear")
    return dominant.where(np.isnan(chance) | (dominant == "").to_numpy(), called)


def regimes(paths: pd.DataFrame, fitted_days: int | None = None) -> pd.Series:
    """`dominant` with hysteresis, so that one crisis is one spell. Without `p_exopathic` it is `dominant` itself.

    The rarer risk of the fitted days takes over once its chance reaches 75%, or it has dominated for five days
    running. It gives way once the other has surely dominated for fifteen days running, or at all for sixty. No day's
    regime depends on a later day.
    """
    if "regime" in paths:
        return paths["regime"]
    dominant = _dominant(paths)
    if "p_exopathic" not in paths or paths["p_exopathic"].isna().all():
        return dominant
    usual = "exopathic" if (dominant.iloc[:fitted_days] == "exopathic").mean() > 0.5 else "endopathic"
    is_over = _has_lasted(calls(paths) == usual, SURE_DAYS) | _has_lasted(dominant == usual, _UNSURE_DAYS)
    is_narrow = (paths["p_exopathic"] - 0.5).abs() < _LIKELY - 0.5
    has_begun = ((dominant != usual) & ~is_narrow) | _has_lasted(dominant != usual, _NARROW_DAYS)
    return dominant.where(is_over | has_begun).ffill().fillna(usual)


def episodes(paths: pd.DataFrame, sources: pd.Series | None = None) -> pd.DataFrame:
    """One row for each spell of the exopathic regime, oldest first.

    `paths` has the columns `q`, `alpha2` and `dominant`; `sources` names the ticker or time behind each day's q.
    With `p_exopathic` as well, a spell outlasts a lull; without, it is an unbroken run of exopathic ones.
    An episode is ongoing if it includes the last day.
    """
    runs = spells(regimes(paths).isin(["exopathic"]).to_numpy())
    q, alpha = paths["q"].to_numpy(), paths["alpha2"].to_numpy()
    starts, stops = runs.T
    worst = np.array([start + q[start:stop].argmax() for start, stop in runs], dtype=int)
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


def spells(holds: np.ndarray) -> np.ndarray:
    """A row for each unbroken run: its first position, and the one after its last."""
    return np.flatnonzero(np.diff(np.r_[False, holds, False])).reshape(-1, 2)


def _dominant(paths: pd.DataFrame) -> pd.Series:
    return paths.get("dominant", pd.Series("", paths.index, dtype="str"))


def _has_lasted(holds: pd.Series, days: int) -> pd.Series:
    return holds.rolling(days).sum() == days
