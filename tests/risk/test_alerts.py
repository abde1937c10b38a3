import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.risk import AlertRules, Gauge, alerts, attention, outlook, refresh_alerts

HISTORY = pd.DataFrame(
    {
        "q": [0.1, 0.25, 0.4, 0.1, np.nan],
        "var95": 0.2,
        "var99": 0.3,
        "alpha1": [5, 5, 4, 3.5, 3.5],
        "alpha2": [9, 8, 6, 2.5, 2.8],
        "dominant": ["endopathic"] * 3 + ["exopathic"] * 2,
    },
    index=pd.bdate_range("2024-03-04", periods=5),
)
EVERYTHING = AlertRules(alpha_below=3, breach_level=0.95)


def keys(rules, history=HISTORY, after="2024-03-04"):
    return [alert.key for alert in alerts(rules, history, after)]


def test_each_rule_raises_its_own_kind():
    assert keys(AlertRules()) == ["breach:2024-03-06", "dominance:2024-03-06"]
    assert keys(AlertRules(False, None, 0.95)) == ["breach:2024-03-05", "breach:2024-03-06"]
    assert keys(AlertRules(False, 3, None)) == ["alpha:2024-03-06"]
    assert keys(AlertRules(False, None, None)) == []


def test_day_by_day_raises_each_alert_once():
    daily = [key for day in (1, 2, 3) for key in keys(EVERYTHING, HISTORY[: day + 2], HISTORY.index[day - 1])]
    assert daily == keys(EVERYTHING)
    assert keys(EVERYTHING, after="2024-03-07") == []


def test_messages_use_the_callers_unit():
    breach, flip, alpha = alerts(EVERYTHING, HISTORY, "2024-03-05", "{:.0%}".format)
    assert breach.message == "The day's worst, 40%, broke its 99% forecast of 30%."
    assert flip.message.startswith("Exopathic risk took over")
    assert alpha.message.startswith("The exopathic tail index α fell to 2.50")


def test_one_source_and_no_dates():
    history = HISTORY.assign(alpha2=np.nan, dominant="").reset_index(drop=True)
    found = alerts(AlertRules(alpha_below=4.5), history, 0)
    assert [(alert.date, alert.kind) for alert in found] == [(1, "alpha"), (2, "breach")]
    json.dumps([asdict(alert) for alert in found])


def test_a_failed_refresh_alerts_once_a_day():
    (morning,), (evening,) = (refresh_alerts(AlertRules(), pd.Timestamp(2024, 3, 4, h), "Offline.") for h in (6, 18))
    assert morning.key == evening.key
    assert "Offline." in morning.message
    assert refresh_alerts(AlertRules(failed_refresh=False), "2024-03-04", "Offline.") == []


@pytest.mark.parametrize(
    "rule", [{"alpha_below": 0}, {"alpha_below": np.nan}, {"alpha_below": "3"}, {"breach_level": 95}]
)
def test_impossible_rules_are_refused(rule):
    with pytest.raises(InputError):
        AlertRules(**rule)


def test_attention_ranks_the_pressing_first(pinned, q):
    calm = replace(
        outlook(pinned, q), dominant="endopathic", dominant_days=9, last_breach=None, var99=Gauge(0.3, 0, 40)
    )
    ranked = [
        attention(calm, open_alerts=2),
        attention(replace(calm, last_breach=0.99)),
        attention(replace(calm, dominant="exopathic", dominant_is_usual=False, dominant_days=0)),
        attention(replace(calm, dominant="exopathic", dominant_is_usual=False)),
        attention(replace(calm, var99=Gauge(0.4, 0, 85))),
        attention(replace(calm, last_breach=0.99), stale=True),
        attention(calm, stale=True),
        attention(calm),
    ]
    assert (np.diff([need.score for need in ranked]) < 0).all()
    assert len({need.reason for need in ranked}) == len(ranked)
    assert attention(replace(calm, dominant="exopathic")) == attention(calm)
    assert attention(replace(calm, dominant_is_usual=False, dominant_days=0), splits=False) == attention(calm)
