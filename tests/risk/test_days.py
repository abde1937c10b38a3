import datetime

import pandas as pd
import pytest

from acaf_core.risk import episodes, is_stale, market_events

WEEKDAYS = pd.bdate_range(end="2024-03-08", periods=100)  # ends on a Friday
EVERY_DAY = pd.date_range(end="2024-03-08", periods=100)
MONTHS = pd.date_range(end="2024-03-01", periods=100, freq="MS")


@pytest.mark.parametrize(
    ("index", "last_fresh_day"), [(WEEKDAYS, "2024-03-12"), (EVERY_DAY, "2024-03-10"), (MONTHS, "2024-05-05")]
)
def test_staleness_follows_the_spacing(index, last_fresh_day):
    today = datetime.date.fromisoformat(last_fresh_day)
    assert not is_stale(index, index[-1].date())
    assert not is_stale(index, today)
    assert is_stale(index, today + datetime.timedelta(days=1))


def test_a_series_without_dates_is_never_stale_and_has_no_events():
    assert not is_stale(pd.RangeIndex(200), datetime.date(2030, 1, 1))
    assert market_events(pd.RangeIndex(200)).empty


def test_events_are_those_within_the_series():
    assert market_events(pd.bdate_range("2008-06", "2009-06"))["name"].tolist() == ["Lehman Brothers fails"]


def test_episodes_are_the_unbroken_exopathic_runs():
    days = WEEKDAYS[:7]
    paths = pd.DataFrame(
        {
            "q": [0.1, 0.3, 0.9, 0.1, 0.2, 0.5, 0.4],
            "alpha2": [3, 2, 9, 9, 2.5, 3, 4],
            "dominant": ["exopathic"] * 2 + ["endopathic"] * 2 + ["exopathic"] * 3,
        },
        index=days,
    )
    assert episodes(paths, pd.Series(list("ABCDEFG"), days)).to_numpy().tolist() == [
        [days[0], days[1], 2, 2, 0.3, days[1], "B", False],
        [days[4], days[6], 3, 2.5, 0.5, days[5], "F", True],
    ]
    assert episodes(paths)["worst_source"].isna().all()
    assert episodes(paths.iloc[2:4]).empty
    assert list(episodes(paths.iloc[2:4])) == list(episodes(paths))
