"""Several markets side by side: which spells they shared, and which market entered them first."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import bdtr

from acaf_core.risk.dominance import spells
from acaf_core.risk.standing import STATUS_FROM

NEAR_DAYS = 14  # spells at most this many calendar days apart are one wave
SHORTEST_STRESS = 5  # rows; a shorter spell is one firm's bad day
SIGNIFICANCE = 0.05
_WAVE_COLUMNS = ["wave", "market", "start", "end", "length", "worst_loss", "worst_source", "ongoing", "lag"]


@dataclass(frozen=True)
class Lead:
    """Of two markets, in the waves that both entered. `first` is the one that led more often."""

    first: str
    second: str
    led: int
    followed: int
    together: int
    median_days: float  # by which `first` was earlier, over all of those waves
    p_value: float  # of a two-sided sign test, multiplied by the number of pairs


def stress_spells(paths: pd.DataFrame) -> pd.DataFrame:
    """Each runs from a day whose forecast was stressed until the forecast is calm again.

    `paths` has `risk_percentile`, `q` and `source`. The columns are those of `episodes` that a wave needs.
    """
    level = paths["risk_percentile"]
    turns = pd.Series(np.select([level >= STATUS_FROM["stressed"], level < STATUS_FROM["elevated"]], [1, 0], np.nan))
    runs = spells(turns.ffill().to_numpy() == 1)
    runs = runs[(runs[:, 1] - runs[:, 0] >= SHORTEST_STRESS) | (runs[:, 1] == len(paths))]
    starts, stops = runs.T
    q = paths["q"].to_numpy()
    worst = paths.iloc[[start + int(q[start:stop].argmax()) for start, stop in runs]]
    return pd.DataFrame(
        {
            "start": paths.index[starts],
            "end": paths.index[stops - 1],
            "length": stops - starts,
            "worst_loss": worst["q"].to_numpy(),
            "worst_source": worst["source"].to_numpy(),
            "ongoing": stops == len(paths),
        }
    )


def waves(found: Mapping[str, pd.DataFrame], watched_from: Mapping[str, pd.Timestamp]) -> pd.DataFrame:
    """Spells that overlap or nearly do, gathered: a row for each wave and each market in it, oldest first.

    `lag` is the calendar days from the wave's beginning to the market's. It is NaN for a market that was not being
    watched before the wave began, since it may have been in it already.
    """
    tables = [table.assign(market=market) for market, table in found.items() if len(table)]
    if not tables:
        return pd.DataFrame(columns=_WAVE_COLUMNS)
    every = pd.concat(tables).sort_values("start", kind="stable", ignore_index=True)
    is_apart = every["start"] > every["end"].cummax().shift() + pd.Timedelta(days=NEAR_DAYS)
    groups = every.assign(wave=is_apart.cumsum()).groupby(["wave", "market"], sort=False)
    joined = groups.agg(
        start=("start", "min"), end=("end", "max"), length=("length", "sum"), ongoing=("ongoing", "any")
    )
    worst = every.loc[groups["worst_loss"].idxmax(), ["worst_loss", "worst_source"]]
    table = pd.concat([joined, worst.set_axis(joined.index)], axis=1).reset_index()
    began = table.groupby("wave")["start"].transform("min")
    lag = (table["start"] - began).dt.days.where(table["market"].map(watched_from) < began)
    return table.assign(lag=lag)[_WAVE_COLUMNS]


def leads(gathered: pd.DataFrame) -> list[Lead]:
    """For each pair of markets that shared one of these `waves`, the surest first."""
    lags = gathered.pivot(index="wave", columns="market", values="lag")
    pairs = {pair: (lags[pair[1]] - lags[pair[0]]).dropna() for pair in combinations(lags.columns, 2)}
    pairs = {pair: earlier_by for pair, earlier_by in pairs.items() if len(earlier_by)}
    found = []
    for (first, second), earlier_by in pairs.items():
        if (earlier_by < 0).sum() > (earlier_by > 0).sum():
            first, second, earlier_by = second, first, -earlier_by
        led, followed, together = (int(holds.sum()) for holds in (earlier_by > 0, earlier_by < 0, earlier_by == 0))
        chance = min(1.0, 2 * float(bdtr(followed, led + followed, 0.5)) * len(pairs))
        found.append(Lead(first, second, led, followed, together, float(earlier_by.median()) + 0.0, chance))
    return sorted(found, key=lambda lead: (lead.p_value, lead.followed - lead.led))
