import re

import numpy as np
import pandas as pd
import pytest

from acaf_app.sections.monitor.briefing import briefing
from acaf_core.model import simulate
from acaf_core.workspace import Workspace, as_of
from tests.support.samples import csv, fitted, prices

NAMES = [f"N{number:02}" for number in range(20)]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("briefings"))


def ending_with(falls, others=0.0, names=NAMES):
    """Prices whose last day has these falls."""
    table = prices(600, names)
    table.iloc[-1] = table.iloc[-2] * [1 - falls.get(name, others) for name in names]
    return table


def brief(store, table, **choices):
    return briefing(fitted(store, csv(table), **{"estimator": "steady"} | choices))


def test_one_firms_collapse(store):
    said = brief(store, ending_with({"N03": 0.4}))
    happened, ahead, which = map("".join, said.sentences)
    assert re.fullmatch(
        r"On 19 Apr 2017 N03 fell 40\.0%, the worst of 20 names, and broke the 99% forecast of \d+\.\d%; "
        r"it fell largely alone\.",
        happened,
    )
    assert ahead.startswith("The outlook is stressed: there is a 1 in 100 chance that the next day's worst fall")
    assert re.search(r"the highest forecast (on record|since \w+ 2015)\.$", ahead)
    assert "% likely" in which
    assert [fact.value for fact in said.facts][::2] == ["40.0%", "5%"]
    assert len(said.facts) == 4
    assert said.text in said.letter
    assert "not of a portfolio" in said.letter


def test_a_crash_of_the_market(store):
    assert "N03 fell 20.0%" in (said := brief(store, ending_with({"N03": 0.2}, others=0.15))).text
    assert "the market fell with it" in said.text
    assert "Is it a data error?" not in [caveat.action for caveat in said.caveats]


def test_a_day_on_which_all_rose_is_no_negative_fall(store):
    said = brief(store, ending_with({"A": -0.012}, others=-0.03, names=["A", "B"]))
    assert said.text.startswith("On 19 Apr 2017 nothing fell: the weakest, A, rose 1.2%.")


def test_a_fall_across_a_holiday_says_how_long_it_took(store):
    table = ending_with({"N03": 0.3})
    table.iloc[-2, 3], table.iloc[-1, 3] = np.nan, 0.7 * table.iloc[-3, 3]
    assert "N03 fell 30.0% over the 2 days since its last price" in brief(store, table).text


def test_bars_are_named_by_their_length(store):
    days = pd.date_range("2020-01-01 09:00", periods=200)
    stamps = pd.DatetimeIndex([day + pd.Timedelta(minutes=15 * bar) for day in days for bar in range(8)], name="time")
    text = brief(store, prices(len(stamps), ["BTC"]).set_axis(stamps)).text
    assert re.match(r"On 18 Jul 2020 the worst 15-minute fall was [\d.]+%, at \d\d:\d\d", text)
    assert "the next day's worst 15-minute fall exceeds" in text


def test_rainfall_is_no_fall_and_one_risk_needs_no_third_sentence(store):
    months = pd.date_range("1970-01-01", periods=400, freq="MS", name="date")
    said = brief(store, (1000 * simulate("sp500", 400, 1)["q"]).round().set_axis(months), model="acf")
    assert said.text.startswith("In April 2003 the maximum was ")
    assert (len(said.sentences), "fall" in said.letter) == (2, False)


def test_every_days_words_agree_with_its_figures(store):
    analysis, calls = fitted(store, csv(simulate("ge", 1500, 3)["q"]), estimator="steady"), set()
    days = analysis.history.iloc[200:].groupby(["call", "regime"]).head(2).index
    for following in days:
        past = as_of(analysis, analysis.q.loc[:following].index[-2], hindsight=True)
        said, chance, forecasts = briefing(past), past.history["p_exopathic"].iloc[-1], past.history["var99"]
        calls.add(said.facts[-1].value)
        assert ("is unclear" in said.text) == (0.1 < chance < 0.9)
        assert "hindsight" in said.letter
        if since := re.search(r"highest forecast since (\w+ \d+)", said.text):
            assert f"{forecasts.iloc[:-1][forecasts.iloc[:-1] >= forecasts.iloc[-1]].index[-1]:%B %Y}" == since[1]
    assert {"Endopathic", "Unclear"} <= calls


def test_a_suspect_is_noted_from_its_own_day_on(store):
    table = prices(600, NAMES)
    table.iloc[400, 3] /= 10
    analysis = fitted(store, csv(table), estimator="steady")
    note = "One fall in these figures may be a data error: N03's "
    for row, is_noted in ((399, False), (450, True), (599, True)):
        assert (note in briefing(as_of(analysis, table.index[row].date())).letter) == is_noted


def test_later_prices_change_no_word_of_an_earlier_day(store):
    table = prices(700, NAMES)
    then = briefing(as_of(fitted(store, csv(table), estimator="steady"), table.index[599].date()))
    alone = brief(store, table.iloc[:600])
    assert (then.text, then.facts, then.is_hindsight) == (alone.text, alone.facts, False)


def test_two_names_are_counted_and_no_market(store):
    said = brief(store, ending_with({"A": 0.2}, names=["A", "B"]))
    assert "A fell 20.0%, the worse of 2 names" in said.text
    assert (said.facts[2].value, "market" in said.text) == ("1 of 2", False)
