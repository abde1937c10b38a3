"""A panel boiled down to a few figures a day, and to the state of each name from which later days carry on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk.cross_section.averages import running_means, share, total
from acaf_core.risk.cross_section.breadth import BREADTH_DAYS, breadth

SIGNALS_VERSION = 3  # raise it with any change to what the signals hold, so that stored ones are made again
LISTED = 5
TICKERS = [f"ticker{place}" for place in range(1, LISTED + 1)]
SHARES = [f"share{place}" for place in range(1, LISTED + 1)]

_WEIGHTS = {
    "latest": 0.5,
    "fast": 0.2,
    "slow": 0.06,
    "watched": 0.1,
    "usual": 0.005,
}  # daily, in the means of a name's moves
_POOLED = ("latest", "fast", "slow", "usual")
_BARS_QUICKEN = 4  # a mean over a day's bars is far less noisy than one return, so it needs less smoothing
_WORST_WEIGHT = 0.01
_FEWEST_MOVES = 5
_MOST_IDLE_DAYS = 5
_BLOCK_CELLS = 250_000  # days are taken a block at a time, so that memory does not grow with their number
_STATE = [*_WEIGHTS, "worst", "moves", "idle", "share"]


@dataclass(frozen=True, eq=False)
class PanelSignals:
    """Each row of `days` is known at that day's close, and no later day changes it. Its columns may change."""

    days: pd.DataFrame
    names: pd.DataFrame  # by ticker: its means after the last day
    recent: pd.DataFrame  # the last `BREADTH_DAYS` rows of the names' losses, as one column, which is quick to store
    intraday: bool


def panel_signals(
    losses: pd.DataFrame, sizes: pd.DataFrame, intraday: bool = False, resume: PanelSignals | None = None
) -> PanelSignals:
    """`losses` and `sizes` are day by name, on the maxima's dates: each name's loss, and its absolute return.

    With `resume`, they hold only the days that follow it, and may have other names. The result is then exactly that
    of all the days at once.
    """
    _check(losses, sizes, intraday, resume)
    if resume is not None and not len(losses):
        return resume
    losses, sizes = losses.rename(columns=str), sizes.rename(columns=str)
    tickers = pd.Index(sorted({*losses.columns, *(resume.names.index if resume else ())}), dtype="str", name="ticker")
    names = (resume.names if resume else pd.DataFrame(columns=_STATE, dtype=float)).reindex(tickers, fill_value=0.0)
    state = {column: names[column].to_numpy() for column in _STATE}
    recent = np.full((BREADTH_DAYS, len(tickers)), np.nan)
    if resume:
        recent[:, tickers.get_indexer(resume.names.index)] = resume.recent.to_numpy().reshape(BREADTH_DAYS, -1)
    parts, step = [resume.days] if resume else [], max(BREADTH_DAYS, _BLOCK_CELLS // len(tickers))
    for first in range(0, len(losses), step):
        loss, size = (_finite(frame.iloc[first : first + step].reindex(columns=tickers)) for frame in (losses, sizes))
        columns, state = _advance(state, loss, size, tickers, intraday)
        recent = np.concatenate([recent, loss], dtype=np.float32)
        parts.append(pd.DataFrame({"breadth": breadth(recent), **columns}, losses.index[first : first + step]))
        recent = recent[-BREADTH_DAYS:]
    return PanelSignals(
        days=pd.concat(parts),
        names=pd.DataFrame(state, tickers),
        recent=pd.DataFrame({"loss": recent.ravel()}),
        intraday=bool(intraday),
    )


def _check(losses: pd.DataFrame, sizes: pd.DataFrame, intraday: bool, resume: PanelSignals | None) -> None:
    if not (losses.index.equals(sizes.index) and losses.columns.equals(sizes.columns)):
        raise InputError("The losses and the absolute returns must have the same days and the same names.")
    if not (losses.index.is_monotonic_increasing and losses.index.is_unique and losses.columns.is_unique):
        raise InputError("The panel must have each day once, oldest first, and each name once.")
    if resume is None and losses.empty:
        raise InputError("The panel is empty.")
    if resume is not None and resume.intraday != intraday:
        raise InputError("Daily and intraday prices cannot carry on from each other.")
    if resume is not None and len(losses) and losses.index[0] <= resume.days.index[-1]:
        raise InputError("To resume, pass only the days that follow those already taken in.")


def _finite(frame: pd.DataFrame) -> np.ndarray:
    values = frame.to_numpy(float)
    return np.where(np.isfinite(values), values, np.nan)


def _advance(
    state: dict[str, np.ndarray], loss: np.ndarray, size: np.ndarray, tickers: pd.Index, intraday: bool
) -> tuple[dict[str, object], dict[str, np.ndarray]]:
    """The days' columns, and the state after them. Each path has a row for the evening before, then one a day."""
    moved, rows = ~np.isnan(size), np.arange(len(size) + 1)[:, None]
    quicken = dict.fromkeys(_POOLED[:-1], _BARS_QUICKEN if intraday else 1)
    paths = {
        name: running_means(size, min(weight * quicken.get(name, 1), 1), state[name], state["moves"])
        for name, weight in _WEIGHTS.items()
    }
    is_worst = np.zeros(loss.shape, bool)
    is_worst[rows[:-1, 0], np.nan_to_num(loss, nan=-np.inf).argmax(axis=1)] = ~np.isnan(loss).all(axis=1)
    paths["worst"] = running_means(is_worst, _WORST_WEIGHT, state["worst"], np.full(len(tickers), np.inf))
    paths["moves"] = np.cumsum(np.vstack([state["moves"], moved]), axis=0)
    last_moved = np.maximum.accumulate(np.vstack([-state["idle"], np.where(moved, rows[1:], -np.inf)]))
    paths["idle"] = np.where(paths["moves"] > 0, rows - last_moved, 0)
    live = (paths["moves"] >= _FEWEST_MOVES) & (paths["idle"] < _MOST_IDLE_DAYS)
    paths["share"] = _shares(paths, live)

    listed, losers = (_leaders(np.where(live, paths[name], -1)) for name in ("share", "worst"))
    shares = np.take_along_axis(paths["share"], listed, axis=1)[1:]
    columns: dict[str, object] = {
        "mean_move": share(total(np.nan_to_num(size)), moved.sum(axis=1)),
        **{name: _pooled(0.8 * paths[name] + 0.2 * paths["usual"], live)[1:] for name in _POOLED},
        "live": live.sum(axis=1)[1:],
        "hit": np.take_along_axis(is_worst & live[:-1], listed[:-1], axis=1).any(axis=1),
        "losers_hit": np.take_along_axis(is_worst & live[:-1], losers[:-1], axis=1).any(axis=1),
    }
    for place in range(LISTED):
        own = shares[:, place] if place < shares.shape[1] else np.zeros(len(size))
        named = tickers.to_numpy()[listed[1:, min(place, shares.shape[1] - 1)]]
        columns |= {TICKERS[place]: pd.array(np.where(own > 0, named, ""), dtype="str"), SHARES[place]: own}
    return columns, {name: paths[name][-1].copy() for name in _STATE}


def _pooled(volatility: np.ndarray, live: np.ndarray) -> np.ndarray:
    """The scale of the largest of independent moves whose tails fall off as the fourth power."""
    return np.sqrt(np.sqrt(total(np.square(np.square(volatility * live)))))


def _shares(paths: dict[str, np.ndarray], live: np.ndarray) -> np.ndarray:
    """Each name's claim to be the next day's worst: by its volatility, and by how often it has been so lately."""
    volatility = (0.6 * paths["watched"] + 0.4 * paths["usual"]) * live
    parts = (np.square(volatility) * np.sqrt(volatility), paths["worst"] * live)
    by_volatility, by_record = (np.nan_to_num(share(part, total(part)[:, None])) for part in parts)
    mixed = 0.6 * by_volatility + 0.4 * by_record
    return np.nan_to_num(share(mixed, total(mixed)[:, None]))


def _leaders(scores: np.ndarray) -> np.ndarray:
    """The columns of each row's highest scores, highest first. Among equals, the first."""
    rows, leaders = np.arange(len(scores)), []
    for _ in range(min(LISTED, scores.shape[1])):
        leaders.append(scores.argmax(axis=1))
        scores[rows, leaders[-1]] = -np.inf
    return np.column_stack(leaders)
