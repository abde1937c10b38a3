"""An analysis's suspects and the user's verdicts on them, without ever loading all of its prices."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.data import (
    EVIDENCE_AFTER,
    EVIDENCE_BEFORE,
    Evidence,
    Exclusion,
    Panel,
    Suspect,
    examine,
    judged,
    price_window,
    worth_examining,
)
from acaf_core.errors import InputError
from acaf_core.falls import shown_fall
from acaf_core.workspace.history import checked_reason, recorded
from acaf_core.workspace.storage.analysis import Analysis
from acaf_core.workspace.storage.derived.caches import Cache, cache_key
from acaf_core.workspace.storage.derived.prices import ALWAYS, Days, day_numbers
from acaf_core.workspace.storage.files import read_json
from acaf_core.workspace.storage.manifest import Manifest
from acaf_core.workspace.storage.past import PastAnalysis
from acaf_core.workspace.storage.store import Workspace

RECENT_DAYS = 250  # about as far back as the forecast remembers
LARGEST_SHARE = 0.01  # of the maxima; these shape the tail of the fit
SAME_LOSS = 1e-4
DAYS_IN_MEMORY = 1500
AROUND = 15  # prices on each side, in a small chart


def unreviewed_suspects(analysis: Analysis) -> list[Suspect]:
    """Those that are neither excluded nor marked as real, most doubtful first."""
    if analysis.manifest.content == "maxima":
        return []
    maxima = analysis.maxima
    q = maxima["q"].to_numpy()

    def evidence(part: Panel, days: pd.DataFrame) -> Iterator[Any]:
        losses = analysis.losses_on(days.index)
        assert losses is not None
        for day, ticker, stamp in zip(days.index, days["ticker"], days["stamp"], strict=True):
            others = losses.loc[day].drop(ticker, errors="ignore").to_numpy(float)
            yield astuple(examine(part, Exclusion(ticker, stamp).rows(part).start, others))

    examined = _remembered(analysis, "evidence", worth_examining(q), evidence)
    found = judged((Evidence(*values) for values in examined), q, maxima["stamp"].tolist())
    return [one for one in found if not is_marked_real(analysis.manifest, one.exclusion, one.loss)]


def open_suspects(analysis: Analysis) -> list[Suspect]:
    """The unreviewed suspects that move the result: recent ones, and the very largest.

    As of an earlier day, they are those up to that day, as judged by all that is known now.
    """
    if not (found := unreviewed_suspects(analysis.whole if isinstance(analysis, PastAnalysis) else analysis)):
        return []
    maxima = analysis.maxima
    moves = maxima["q"] >= maxima["q"].quantile(1 - LARGEST_SHARE, "lower")
    stamps = {*maxima["stamp"][moves], *maxima["stamp"].iloc[-RECENT_DAYS:]}
    return [one for one in found if one.stamp in stamps]


def prices_around(analysis: Analysis, stamps: list[str]) -> dict[str, tuple[list[float], int]]:
    """For the maxima with these stamps: the prices of the name that set each, and the fall's place among them."""

    def windows(part: Panel, days: pd.DataFrame) -> Iterator[Any]:
        for ticker, stamp in zip(days["ticker"], days["stamp"], strict=True):
            prices = price_window(part, ticker, stamp, AROUND)["price"]
            place = min(int(prices.index.searchsorted(pd.Timestamp(stamp))), len(prices) - 1)
            yield [float(f"{price:.6g}") for price in prices], place

    rows = np.flatnonzero(analysis.maxima["stamp"].isin(stamps))
    found = _remembered(analysis, "windows", rows, windows)
    return {stamp: tuple(window) for stamp, window in zip(analysis.maxima["stamp"].iloc[rows], found, strict=True)}


def neighbourhood(analysis: Analysis, tickers: Iterable[str], days: pd.Index) -> Panel:
    """These names' prices from well before the first of these days to well after the last."""
    starts, ends = zip(*_reach(analysis, days), strict=True)
    return analysis.prices().part(tickers, (min(starts), max(ends)))


def _reach(analysis: Analysis, days: pd.Index) -> list[Days]:
    """For each day, those that its evidence may come from: twice the points that it needs, as some may be missing."""
    numbers = np.r_[ALWAYS[0], day_numbers(analysis.q.index), ALWAYS[1]]
    rows = np.searchsorted(numbers, day_numbers(days))
    starts, ends = (numbers.take(rows + 2 * step, mode="clip").tolist() for step in (-EVIDENCE_BEFORE, EVIDENCE_AFTER))
    return list(zip(starts, ends, strict=True))


def _remembered(
    analysis: Analysis, kind: str, rows: np.ndarray, work_out: Callable[[Panel, pd.DataFrame], Iterator[Any]]
) -> list[Any]:
    """Something about each of these maxima. It is worked out again only if the stored prices near it have changed."""
    maxima, cache, blocks = analysis.maxima.iloc[rows], Cache(analysis.folder, kind), analysis.prices().blocks
    exclusions = analysis.exclusions
    keys = [
        cache_key(
            ticker,
            stamp,
            [block.sha256 for block in blocks if block.touches(days)],
            [str(one) for one in exclusions if one.stamp is None or one.stamp[:10] == stamp[:10]],
        )
        for ticker, stamp, days in zip(maxima["ticker"], maxima["stamp"], _reach(analysis, maxima.index), strict=True)
    ]
    kept: dict[str, Any] = cache.find("*", read_json) or {}
    if len(lacking := maxima.assign(key=keys)[np.array([key not in kept for key in keys], bool)]):
        for _, days in lacking.groupby(day_numbers(lacking.index) // DAYS_IN_MEMORY):
            part = neighbourhood(analysis, days["ticker"].unique(), days.index)
            kept.update(zip(days["key"], work_out(part, days), strict=True))
        name, wanted = cache_key(keys), {key: kept[key] for key in keys}
        cache.put(name, wanted, lambda value, path: path.write_text(json.dumps(value), encoding="utf-8"))
        cache.keep_only([name])
    return [kept[key] for key in keys]


def is_marked_real(manifest: Manifest, fall: Exclusion, loss: float) -> bool:
    """A mark vouches for the value that its author saw, and lapses if a correction changes that."""
    return any(
        _is_of(mark, fall) and math.isclose(mark["loss"], loss, abs_tol=SAME_LOSS) for mark in manifest.real_falls
    )


def _is_of(mark: dict[str, Any], fall: Exclusion) -> bool:
    return (mark["ticker"], mark["stamp"]) == (fall.ticker, fall.stamp)


def mark_real(workspace: Workspace, analysis_id: str, fall: Exclusion, reason: str = "") -> Analysis:
    """Say that a day's worst fall did happen, so that it is no longer listed as a suspect. No figure changes."""
    analysis = workspace.open(analysis_id)
    maxima = analysis.maxima
    losses = maxima["q"][(maxima["ticker"] == fall.ticker) & (maxima["stamp"] == fall.stamp)]
    if losses.empty or analysis.manifest.content == "maxima":
        raise InputError(f"{fall} is not a day's worst fall, so it is no suspect. Check the ticker and the date.")
    loss, reason = float(losses.iloc[0]), checked_reason(reason)

    def change(manifest: Manifest) -> Manifest:
        mark = fall.to_json() | {"loss": loss, "reason": reason}
        if mark in manifest.real_falls or (not reason and is_marked_real(manifest, fall, loss)):
            return manifest
        marks = [*(other for other in manifest.real_falls if not _is_of(other, fall)), mark]
        what = f"Marked the fall of {shown_fall(loss)} in {fall.ticker} on {fall.stamp} as real."
        return recorded(replace(manifest, real_falls=marks), "review", what, reason)

    return workspace.edit(analysis_id, change)


def unmark_real(workspace: Workspace, analysis_id: str, fall: Exclusion, reason: str = "") -> Analysis:
    def change(manifest: Manifest) -> Manifest:
        marks = [mark for mark in manifest.real_falls if not _is_of(mark, fall)]
        if marks == manifest.real_falls:
            return manifest
        what = f"Took back the mark that the fall in {fall.ticker} on {fall.stamp} is real."
        return recorded(replace(manifest, real_falls=marks), "review", what, reason)

    return workspace.edit(analysis_id, change)
