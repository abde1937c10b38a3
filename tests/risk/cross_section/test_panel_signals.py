from dataclasses import fields
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.risk import panel_signals, watch_chances, watch_history, watch_list, watch_record


def signals_of(losses, resume=None):
    return panel_signals(losses, losses.abs(), resume=resume)


@pytest.mark.parametrize("cuts", [[1], [3, 4, 5, 299, 300, 301, 302], [700, 1598, 1599]])
def test_resuming_gives_the_same_bits_whichever_names_each_part_has(losses, signals, cuts):
    resumed = None
    for first, last in pairwise([0, *cuts, len(losses)]):
        resumed = signals_of(losses[first:last].dropna(axis=1, how="all").iloc[:, ::-1], resumed)
    for part in fields(signals)[:3]:
        ours, whole = getattr(resumed, part.name), getattr(signals, part.name)
        pd.testing.assert_frame_equal(ours, whole, check_exact=True, check_freq=False)


def test_the_list_of_an_earlier_day_is_the_one_made_then(losses, signals):
    then = watch_list(signals_of(losses[:1000]))
    assert len(then) == 5
    assert watch_list(signals, losses.index[999]) == then
    listed = watch_history(signals).set_index("date").loc[losses.index[1000]]
    assert list(listed.itertuples(index=False, name=None)) == [(name.ticker, name.chance) for name in then]


@pytest.mark.parametrize("days", [30, 600, 1000, 1600])
def test_chances_sum_to_one_and_begin_with_the_list(losses, days):
    signals = signals_of(losses[:days])
    chances = watch_chances(signals)
    assert chances.sum() == pytest.approx(1)
    assert chances.is_monotonic_decreasing
    assert list(chances[:5].items()) == [(name.ticker, name.chance) for name in watch_list(signals)]
    assert (chances["GONE"] > 0, chances["NEW"] > 0) == (days <= 900, days > 300)


def test_the_record_is_that_of_the_lists_and_bears_out_their_claims(losses, signals):
    lists, record = (
        watch_history(signals).set_index("date")[losses.index[500] :],
        watch_record(signals, losses.index[500]),
    )
    hits = lists["ticker"] == losses.idxmax(axis=1).reindex(lists.index)
    assert (record.days, record.hit_rate) == (1100, pytest.approx(hits.sum() / 1100))
    assert record.claimed == pytest.approx(lists["chance"].sum() / 1100)
    assert record.hit_rate == pytest.approx(record.claimed, abs=0.03)
    assert record.hit_rate > 1.5 * record.at_random


def test_breadth_tells_one_collapse_from_a_crash(losses, signals):
    assert signals.days["breadth"].mean() == pytest.approx(0.05, abs=0.01)
    alone, together = losses[:400].copy(), losses[:400].copy()
    alone.iloc[-1], together.iloc[-1] = np.r_[0.9, np.zeros(losses.shape[1] - 1)], 0.9
    breadths = [signals_of(panel).days["breadth"].iloc[-1] for panel in (alone, together)]
    assert breadths == [1 / losses.shape[1], 1]


def test_breadth_is_the_share_that_rank_in_their_own_worst_twentieth(losses):
    holed = losses.round(3).mask(np.random.default_rng(0).random(losses.shape) < 0.1)
    window = holed.astype("float32").rolling(251, min_periods=40)
    rank = window.rank(method="max", ascending=False)
    is_beyond = (holed > 0) & (rank - 0.5 <= 0.05 * window.count())
    judged = rank.count(axis=1)
    expected = is_beyond.sum(axis=1) / judged.where(judged > 1)
    np.testing.assert_array_equal(signals_of(holed).days["breadth"], expected)


def test_one_name_has_no_list_and_no_breadth_and_two_share_the_chances(losses):
    one, two = (signals_of(losses.iloc[:300, :count]) for count in (1, 2))
    assert (watch_list(one), watch_record(one), one.days["breadth"].count()) == ((), None, 0)
    assert sum(name.chance for name in watch_list(two)) == pytest.approx(1)


def test_days_that_do_not_follow_are_refused(losses, signals):
    with pytest.raises(InputError, match="only the days that follow"):
        signals_of(losses[-1:], signals)
    with pytest.raises(InputError, match="same days"):
        panel_signals(losses, losses[1:].abs())
    assert signals_of(losses[:0], signals) is signals
