import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.risk.backtesting.crises import is_volatile, score_alarms

DAYS = pd.bdate_range("2019-01-01", periods=600)


def real_time(dominance, volatility):
    def on(spells):
        return np.isin(np.arange(len(DAYS)), [day for spell in spells for day in range(*spell)])

    regime = np.where(on(dominance), "exopathic", "endopathic")
    return pd.DataFrame({"date": DAYS, "dominant": regime, "regime": regime, "volatile": on(volatility)})


def events(*rows):
    return pd.DataFrame({"date": DAYS[list(rows)], "name": [f"Day {row}" for row in rows]})


def test_hits_false_alarms_and_leads_are_counted_in_days_of_data():
    record = score_alarms(real_time([(95, 110), (220, 230), (500, 510)], [(321, 330)]), events(100, 200, 300))
    assert record.events["dominance"].tolist() == pytest.approx([5, -20, np.nan], nan_ok=True)
    assert record.events["volatility"].isna().all()  # 21 days late is too late
    ours = record.rules.set_index("rule").loc["dominance"]
    assert ours[["hits", "alarms", "false_alarms", "median_lead"]].tolist() == [2, 3, 1, -7.5]
    assert ours["hits_by_luck"] == pytest.approx(3 * (35 + 3 * 40) / 600)


def test_an_alarm_whose_cause_came_before_the_test_is_not_false():
    assert score_alarms(real_time([(0, 40)], [(1, 40)]), events(300)).rules["false_alarms"].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("dominance", "volatility", "outcome"),
    [
        ([(99, 105)], [], "Dominance did better."),
        ([(99, 105), (400, 410)], [(99, 105)], "The plain rule did better."),
        ([], [(99, 105), (400, 410)], "The plain rule marked more, at the cost of more false alarms."),
        ([(99, 105)], [(90, 95)], "They did equally well."),
        ([], [(400, 410)], "Neither was of use here."),
    ],
)
def test_the_verdict_names_the_winner_whoever_it_is(dominance, volatility, outcome):
    assert score_alarms(real_time(dominance, volatility), events(100)).verdict.endswith(outcome)


def test_the_built_in_events_serve_until_others_are_given():
    seen = real_time([], [])
    assert score_alarms(seen, None).events["name"].tolist() == ["COVID-19 crash"]
    assert score_alarms(seen, pd.DataFrame({"date": ["1999-01-04"], "name": ["Earlier"]})) is None
    with pytest.raises(InputError, match="2020-03-12"):
        score_alarms(seen, pd.DataFrame({"date": ["03/04/2020"], "name": ["Unsure"]}))


def test_the_plain_rule_knows_only_earlier_days(q):
    shocked = q.where(np.arange(len(q)) < 1000, 30 * q.max())
    before, after = is_volatile(q, None), is_volatile(shocked, None)
    assert (before[:1001] == after[:1001]).all()
    assert not after[1000] and after[1001:1030].all()
