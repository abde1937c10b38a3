"""Who has driven the tail: how often each name, group or hour of the day held the worst loss."""

import numpy as np
import pandas as pd

LATELY = 60  # rows: about a quarter of trading days
WORST_SHARE = 0.05
_FEWEST_WORST_DAYS = 5  # a mean fall over fewer is one or two days' luck
_PERIODS = {"M": 30, "Q": 91, "Y": 365}
_MOST_PERIODS = 110
_FEWEST_IN_PERIOD = 12


def worst_days(q: pd.Series) -> pd.Index:
    """The `WORST_SHARE` of days with the highest q, oldest first."""
    return q.nlargest(max(_FEWEST_WORST_DAYS, round(WORST_SHARE * len(q)))).index.sort_values()


def mean_falls(falls: pd.DataFrame) -> pd.Series:
    """Each column's mean over the days that it has, and NaN if those are too few."""
    return falls.mean().where(falls.count() >= _FEWEST_WORST_DAYS)


def times_worst(setters: pd.Series, members: pd.Index, found: pd.DataFrame) -> pd.DataFrame:
    """For each member, the days on which it set q: `lately`, `in_all` and `in_episodes`.

    `setters` names the member behind each day's q, and `found` is a table of `episodes`.
    """
    counts = {
        "lately": setters.iloc[-LATELY:].value_counts(),
        "in_all": setters.value_counts(),
        "in_episodes": setters[_episode_of(setters.index, found) >= 0].value_counts(),
    }
    return pd.DataFrame({name: count.reindex(members, fill_value=0) for name, count in counts.items()})


def times_worst_by_episode(setters: pd.Series, found: pd.DataFrame) -> pd.DataFrame:
    """`member`, `episode` (a row number of `found`) and `days`, wherever that is not zero."""
    days = pd.DataFrame({"member": setters.to_numpy(), "episode": _episode_of(setters.index, found)})
    return days[days["episode"] >= 0].groupby(["member", "episode"]).size().reset_index(name="days")


def shares_over_time(setters: pd.Series, members: pd.Index) -> pd.DataFrame:
    """A column for each member: its share of the days in each period, by the period's first day.

    Periods are the shortest that keep their number readable and each share more than a few days' noise.
    """
    index = setters.index
    if isinstance(index, pd.DatetimeIndex):
        span = (index[-1] - index[0]).days + 1
        least = max(span / _MOST_PERIODS, _FEWEST_IN_PERIOD * span / len(index))
        length = next((name for name, days in _PERIODS.items() if days >= least), "Y")
        starts = index.to_period(length).start_time
    else:
        step = max(_FEWEST_IN_PERIOD, -(-len(index) // _MOST_PERIODS))
        starts = index[np.arange(len(index)) // step * step]
    shares = pd.crosstab(starts, setters.to_numpy(), normalize="index")
    return shares.reindex(columns=members, fill_value=0.0).rename_axis(index="start", columns=None)


def _episode_of(days: pd.Index, found: pd.DataFrame) -> np.ndarray:
    """The row number of the episode that holds each day, or −1."""
    numbers = np.full(len(days), -1)
    for number, (start, end) in enumerate(zip(found["start"], found["end"], strict=True)):
        numbers[days.slice_indexer(start, end)] = number
    return numbers
