import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.workspace import PastAnalysis, Workspace, add_days, as_of
from tests.support.samples import csv, fitted, maxima_csv, prices, uploaded

TABLE = prices(800)
DAY = "2017-06-02"  # a Friday


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("past"))


@pytest.fixture(scope="module")
def whole(store):
    return fitted(store, csv(TABLE), estimator="steady")


def test_a_past_day_is_exactly_the_analysis_that_could_have_been_made_that_evening(store, whole):
    then, past = fitted(store, csv(TABLE.loc[:DAY]), estimator="steady"), as_of(whole, DAY)
    assert not past.is_hindsight
    assert past.summary == then.summary
    pd.testing.assert_frame_equal(past.history, then.history, check_freq=False, check_index_type=False)


def test_hindsight_keeps_the_stored_parameters_and_still_shows_no_later_day(whole):
    past = as_of(whole, DAY, hindsight=True)
    assert past.is_hindsight
    assert past.paths["alpha2"].tolist() == whole.paths.loc[:DAY, "alpha2"].tolist()
    assert past.history.iloc[-1][["q", "breadth"]].isna().all()


def test_a_fit_that_saw_no_later_day_is_kept(store):
    early = fitted(store, csv(TABLE.iloc[:550]), estimator="steady")
    add_days(store, early.id, uploaded(store, csv(TABLE.iloc[545:])), {})
    past = as_of(store.open(early.id), DAY)
    assert (past.fit.params, past.is_hindsight, past.can_refit) == (early.fit.params, False, False)


def test_a_day_too_early_for_its_own_fit_is_hindsight(whole):
    past = as_of(whole, "2015-10-14")
    assert (past.is_hindsight, past.can_refit, past.summary.outlook.as_of) == (True, False, "2015-10-14")


def test_a_closed_day_means_the_close_before_and_a_late_one_the_present(whole):
    assert as_of(whole, "2017-06-04").summary.outlook.as_of == DAY
    assert as_of(whole, "9999-01-01") is whole


@pytest.mark.parametrize(
    ("day", "cause"),
    [("yesterday", "not a date"), ("2017-13-01", "not a date"), ("0001-01-01", "earliest is as of 2015-05-21")],
)
def test_a_bad_day_is_refused_with_its_cause(whole, day, cause):
    with pytest.raises(InputError, match=cause):
        as_of(whole, day)


def test_undated_maxima_go_by_their_row(store):
    values = b"q\n" + b"\n".join(line.split(b",")[1] for line in maxima_csv(300).splitlines()[1:])
    past = as_of(fitted(store, values, estimator="steady"), "200")
    assert isinstance(past, PastAnalysis)
    assert past.summary.outlook.as_of == 200
