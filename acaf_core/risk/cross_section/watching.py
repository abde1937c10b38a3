"""The watch list: each name's chance of being the next day's worst, and how such claims have fared."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.risk.cross_section.averages import share
from acaf_core.risk.cross_section.digest import LISTED, SHARES, TICKERS, PanelSignals

_RECORD_DAYS = 750
_TRUST = 10  # hits and claims credited at the outset, so that the first few days do not swing the chances


@dataclass(frozen=True)
class Watched:
    ticker: str
    chance: float  # of being the next day's worst


@dataclass(frozen=True)
class WatchRecord:
    """Each figure is a share of the days judged."""

    days: int
    hit_rate: float  # the five listed held the worst name
    claimed: float  # their chances, summed
    recent_losers: float  # the hit rate of the five that had most often been the worst lately
    at_random: float  # that of any five


def watch_list(signals: PanelSignals, as_of: Hashable | None = None) -> tuple[Watched, ...]:
    """The five likeliest for the day after `as_of`, or after the last. Empty where there are not two to choose from."""
    days = signals.days.loc[:as_of].iloc[-_RECORD_DAYS - 1 :]
    if days.empty:
        return ()
    chances = _chances(days[SHARES].to_numpy(), days)[-1]
    listed = zip(days[TICKERS].iloc[-1], chances.tolist(), strict=True)
    return tuple(Watched(ticker, chance) for ticker, chance in listed if chance > 0)


def watch_chances(signals: PanelSignals) -> pd.Series:
    """Every name's chance for the day after the last, highest first. Zero for one that is new or has stopped."""
    shares = signals.names["share"].sort_values(ascending=False, kind="stable")
    chances = _chances(shares.to_numpy()[None], signals.days.iloc[-_RECORD_DAYS - 1 :])[0]
    return pd.Series(chances, shares.index, name="chance")


def watch_history(signals: PanelSignals) -> pd.DataFrame:
    """`date`, `ticker` and `chance`: each day's five, likeliest first, as they were listed the evening before."""
    days = signals.days
    table = pd.DataFrame(
        {
            "date": days.index[1:].repeat(LISTED),
            "ticker": days[TICKERS].to_numpy()[:-1].ravel(),
            "chance": _chances(days[SHARES].to_numpy(), days)[:-1].ravel(),
        }
    )
    return table[table["chance"] > 0].reset_index(drop=True)


def watch_record(
    signals: PanelSignals, since: Hashable | None = None, until: Hashable | None = None
) -> WatchRecord | None:
    """Over the days from `since` to `until` that had a list; None if there are none."""
    judged = watch_outcomes(signals).loc[since:until]
    return WatchRecord(len(judged), *judged.mean().tolist()) if len(judged) else None


def watch_outcomes(signals: PanelSignals) -> pd.DataFrame:
    """For each day that had a list: `hit`, `claimed`, `losers_hit` and `at_random`, whose means are its record."""
    days = signals.days
    claimed = pd.Series(_chances(days[SHARES].to_numpy(), days).sum(axis=1), days.index).shift()
    outcomes = days.assign(claimed=claimed, at_random=(LISTED / days["live"]).clip(upper=1).shift())
    return outcomes.loc[claimed > 0, ["hit", "claimed", "losers_hit", "at_random"]]


def _chances(shares: np.ndarray, days: pd.DataFrame) -> np.ndarray:
    """Shares, highest first, for the last rows of `days`, set right by the five's hits over their claims so far.

    The order of the names and the sum of their chances stay as they were.
    """
    claims = days[SHARES].to_numpy().sum(axis=1)
    hits, claimed = (_lately(values) for values in (days["hit"].to_numpy(float), np.r_[0, claims[:-1]]))
    live = days["live"].to_numpy()
    claim, ratio, live = (part[-len(shares) :, None] for part in (claims, (hits + _TRUST) / (claimed + _TRUST), live))
    # With six names or so the five claim nearly all, and some chance must be left for the others.
    target = np.minimum(claim * ratio, (1 + claim) / 2)
    is_listed = np.arange(shares.shape[1]) < LISTED
    bolder = shares * np.where(is_listed, share(target, claim), share(1 - target, 1 - claim))
    even = share(np.ones(1), live)
    kept = np.clip(np.nan_to_num(share(target - LISTED * even, claim - LISTED * even), nan=1), 0, 1)
    chances = np.where(target > claim, bolder, kept * shares + (1 - kept) * even)
    return np.where((shares > 0) & (live > 1), np.where(live > LISTED, chances, shares), 0)


def _lately(values: np.ndarray) -> np.ndarray:
    """Sums over the record's days, each added up afresh so that it does not depend on where the table begins."""
    padded = np.r_[np.zeros(_RECORD_DAYS - 1), values]
    return np.lib.stride_tricks.sliding_window_view(padded, _RECORD_DAYS).sum(axis=1)
