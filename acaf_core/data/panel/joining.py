"""Joining prices, so that each return is what it would be had they all come in one file."""

from dataclasses import fields, replace

import numpy as np

from acaf_core.data.options import ImportOptions
from acaf_core.data.panel.blocks import stacked
from acaf_core.data.panel.gaps import apply_gap_rule, longest_gap
from acaf_core.data.panel.levels import Levels
from acaf_core.data.panel.overlap import Joined, Overlap
from acaf_core.data.panel.panel import DAY, Points

_BATCH = 400_000  # points; a join holds some forty numbers for each


def join_prices(
    old: Points, new: Points, options: ImportOptions, interval: int | None, *, replace_overlap: bool, bridge: bool
) -> Joined:
    """Without `bridge`, no return is taken between two prices unless some file reaches from one to the other."""
    cuts = np.unique(np.r_[old.series[_BATCH::_BATCH], new.series[_BATCH::_BATCH]])
    batches = zip(
        *(np.split(np.arange(len(side)), np.searchsorted(side.series, cuts)) for side in (old, new)), strict=True
    )
    parts = [
        _linked(Overlap(old[mine], new[theirs]), options, interval, replace_overlap=replace_overlap, bridge=bridge)
        for mine, theirs in batches
        if len(mine) or len(theirs)
    ]
    starts = np.cumsum([0, *(len(part.points) for part in parts[:-1])])
    parts = [replace(part, disagreeing=part.disagreeing + start) for part, start in zip(parts, starts, strict=True)]
    marks = (np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(Joined)[1:])
    joined = Joined(stacked([part.points for part in parts]), *marks)
    if not interval:
        # A date that one series brings can end another's claim to have a price on the date before.
        points = joined.points
        span, halted = apply_gap_rule(points, longest_gap(options))
        np.copyto(points.column("span"), span, where=np.diff(points.series, prepend=-1) == 0)
        points.loss[halted] = np.nan
    return joined


def _linked(
    both: Overlap, options: ImportOptions, interval: int | None, *, replace_overlap: bool, bridge: bool
) -> Joined:
    levels = Levels(both)
    by_stored, by_newer = (_with_returns(both, levels, replace=replace) for replace in (False, True))
    points = by_newer if replace_overlap else by_stored
    tolerance = levels.tolerance(both.rows - 1)
    rows = np.flatnonzero(both.in_old & ~both.opens & (np.abs(_moves(by_stored) - _moves(by_newer)) > tolerance))
    stored, newer = _moves(by_stored[rows]), _moves(by_newer[rows])

    is_stored_link, stored_loss = both.in_old & np.roll(both.in_old, 1), both.old("loss")
    next_old = both.next(both.in_old)
    spanned = ((next_old >= 0) & levels.is_tied[next_old]) | (np.roll(both.last(both.in_new), 1) >= 0) & (
        both.next(both.in_new) >= 0
    )
    is_assumed = ~spanned & ~both.opens
    is_unknown = is_assumed & np.where(is_stored_link, np.isnan(both.old("previous")), not bridge)
    if interval:
        same_day = both.stamp // DAY == np.roll(both.stamp, 1) // DAY
        is_next = (both.stamp - np.roll(both.stamp, 1) == 60 * interval) | options.bridge_gaps
        # Only its own file knows which intervals are neighbours when the clocks change.
        counted = (is_stored_link & ~np.isnan(stored_loss)) | (
            both.in_new & np.roll(both.in_new, 1) & ~np.isnan(both.new("loss"))
        )
        points.loss[~(np.where(same_day, is_next, options.overnight) | counted | both.opens)] = np.nan
    points.loss[is_unknown] = points.previous[is_unknown] = np.nan
    points = replace(points, assumed=np.where(both.opens, points.column("assumed"), is_assumed))

    was_known = ~np.isnan(both.old("previous"))
    is_altered = (points.price != levels.old) | levels.is_mended | (~was_known & ~np.isnan(points.previous))
    is_altered |= points.column("last_tick") != both.old("last_tick")
    is_altered[rows] |= replace_overlap
    is_compared = levels.twins & ~np.isnan(stored_loss) & ~np.isnan(both.new("loss"))
    is_compared[rows] = True
    return Joined(points, ~both.in_old, is_altered, is_compared, levels.rescaled(), rows, stored, newer)


def _with_returns(both: Overlap, levels: Levels, *, replace: bool) -> Points:
    """Every price with its return from the one before, whether or not the rules will count it."""
    takes_new, offset = levels.settled(replace=replace)
    points = both.points(
        takes_new | (both.opens & levels.is_same & np.isnan(both.old("previous")) & ~np.isnan(both.new("previous")))
    )
    previous = np.roll(points.price, 1) * np.exp(np.roll(offset, 1) - offset)
    loss = np.log(previous) - np.log(points.price)

    # A return that a file gave, and that still holds, is kept to the last bit.
    stored = np.log(both.old("previous")) - np.log(levels.old)
    is_stored = levels.has_old & np.roll(levels.has_old, 1)
    untouched = (
        ~takes_new
        & ~np.roll(takes_new, 1)
        & (np.roll(offset, 1) - offset == np.roll(levels.stored_offset, 1) - levels.stored_offset)
        & ~levels.is_mended
    )
    holds = is_stored & ~np.isnan(stored) & (untouched | (np.abs(loss - stored) <= levels.tolerance(both.rows - 1)))
    is_newer = ~holds & takes_new & np.roll(takes_new, 1)
    previous = np.select(
        [both.opens, holds, is_newer],
        [points.previous, both.old("previous") * (points.price / levels.old), both.new("previous")],
        previous,
    )
    loss = np.where(holds, both.old("loss"), np.nan)
    loss = np.where(both.opens, points.loss, np.where(np.isnan(loss), np.log(previous) - np.log(points.price), loss))
    return Points(**points.columns() | {"previous": previous, "loss": loss})


def _moves(points: Points) -> np.ndarray:
    return np.log(points.previous) - np.log(points.price)
