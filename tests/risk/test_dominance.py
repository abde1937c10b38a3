import numpy as np
import pandas as pd
import pytest

from acaf_core.risk import episodes, status
from acaf_core.risk.dominance import calls, regimes
from acaf_core.risk.standing import percentiles

CRISIS = [0.0] * 20 + [0.3, 0.6, 0.2, 0.95, 0.05, 0.7] + [0.1] * 40


def paths_of(chances):
    chance = np.array(chances)
    dominant = np.where(chance > 0.5, "exopathic", "endopathic")
    return pd.DataFrame({"q": chance, "alpha2": 3.0, "dominant": dominant, "p_exopathic": chance})


def test_a_call_is_unclear_between_one_and_nine_in_ten():
    assert list(calls(paths_of([0.1, 0.11, 0.89, 0.9]))) == ["endopathic", "unclear", "unclear", "exopathic"]


def test_one_crisis_is_one_episode():
    paths = paths_of(CRISIS)
    assert episodes(paths)[["start", "end", "worst_date"]].to_numpy().tolist() == [[23, 39, 23]]
    assert episodes(paths.drop(columns="p_exopathic"))["start"].tolist() == [21, 23, 25]


def test_a_narrow_lead_is_an_episode_only_once_it_lasts():
    calm = [0.0] * 30
    assert episodes(paths_of(calm + [0.7] * 4 + calm)).empty
    assert episodes(paths_of(calm + [0.6] * 5 + calm))["start"].tolist() == [34]
    assert episodes(paths_of([*calm, 0.75, *calm]))["start"].tolist() == [30]


def test_lasting_doubt_does_not_keep_an_episode_open():
    assert episodes(paths_of([0.8] + [0.4] * 100))["length"].tolist() == [60]


def test_where_exopathic_risk_is_the_usual_one_the_roles_are_exchanged():
    usual, mirrored = regimes(paths_of(CRISIS)), regimes(paths_of(1 - np.array(CRISIS)))
    assert (usual != mirrored).all()


def test_later_days_change_no_regime():
    paths = paths_of(CRISIS + [1.0] * 200)
    assert all(regimes(paths[:days], 20).equals(regimes(paths, 20)[:days]) for days in range(20, 266, 7))


def test_a_percentile_is_among_earlier_days_only():
    values = pd.Series(np.r_[np.nan, np.random.default_rng(0).integers(0, 30, 200)])
    earlier = values[1:150]
    assert percentiles(values)[150] == pytest.approx(
        50 * ((earlier < values[150]).mean() + (earlier <= values[150]).mean())
    )
    assert percentiles(values).first_valid_index() == 61


def test_the_status_follows_the_percentile():
    assert [status(p) for p in (0, 79.9, 80, 95, None, np.nan)] == ["calm", "calm", "elevated", "stressed", None, None]


def test_no_episode_gives_a_table_of_the_same_types():
    none, one = (episodes(paths_of(chances)) for chances in ([0.0] * 30, [0.0] * 20 + [0.99] * 10))
    assert (len(none), len(one)) == (0, 1)
    assert none.dtypes.equals(one.dtypes)
