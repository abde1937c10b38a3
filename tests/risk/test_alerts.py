import json
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.risk import ALERT_KINDS, AlertRules, Gauge, alerts, attention, entered_rules, outlook, refresh_alerts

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


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("WMT", "WMT fell 33.0%: the day's worst fall broke its 99% forecast of 25.9%."),
        ("14:35", "The price fell 33.0% in the bar at 14:35: "),
        ("BRK B 09:30", "BRK B fell 33.0% in the bar at 09:30: "),
        ("", "The day's worst fall, 33.0%, broke its 99% forecast of 25.9%."),
    ],
)
def test_losses_are_told_as_falls_in_price(source, words):
    breach = alerts(AlertRules(), HISTORY.assign(source=source), "2024-03-05", falls=True)[0]
    assert breach.message.startswith(words)


def test_a_high_forecast_speaks_once_until_it_has_been_calm_again():
    usual = np.tile(np.arange(100.0), 4)
    crisis = [50, 120, 130, 90, 140, 88, 150, 10, 160, 170]  # dips to elevated three times, and once to calm
    history = pd.DataFrame({"q": 0.0, "var99": np.r_[usual, crisis], "dominant": ""})
    found = alerts(AlertRules(), history, 399)
    assert [alert.key for alert in found] == ["level:400", "level:407"]
    assert found[0].message.endswith("the next worst value exceeds 120.")
    assert [a for day in range(400, 409) for a in alerts(AlertRules(), history[: day + 2], day - 1)] == found
    assert alerts(AlertRules(high_level=False), history, 399) == []


def test_one_crisis_raises_one_takeover_and_one_return():
    chance = np.array([0.0, 0.4, 0.95, 0.3, 0.97, 0.2, 0.8, *[0.01] * 30, 0.3, 0.0])
    dominant = np.where(chance > 0.5, "exopathic", "endopathic")
    history = pd.DataFrame({"q": 0.0, "var99": 1.0, "p_exopathic": chance, "dominant": dominant})
    began, ended = alerts(AlertRules(), history, -1)
    assert (began.date, began.message) == (1, "Exopathic risk took over from endopathic risk.")
    assert (ended.date, ended.message) == (20, "Endopathic risk took over from exopathic risk.")
    assert alerts(AlertRules(), history[5:], -1)[0].message.endswith("the chance that it dominates is 80%.")


def test_every_setting_is_some_kinds_and_comes_back_from_its_form():
    assert sorted(kind.field.name for kind in ALERT_KINDS) == sorted(field.name for field in fields(AlertRules))
    entered = {"breach_level": "0.95", "alpha_below": "", "high_level": False, "refresh_daily": True}
    assert entered_rules(entered) == AlertRules(breach_level=0.95, high_level=False)
    assert entered_rules({"breach_level": "None"}).breach_level is None
    with pytest.raises(InputError, match="no forecast at level 'often'"):
        entered_rules({"breach_level": "often"})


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
    "rule",
    [{"alpha_below": 0}, {"alpha_below": np.nan}, {"alpha_below": "3"}, {"breach_level": 95}, {"high_level": "no"}],
)
def test_impossible_rules_are_refused(rule):
    with pytest.raises(InputError):
        AlertRules(**rule)


def test_attention_ranks_the_pressing_first(pinned, q):
    calm = replace(
        outlook(pinned, q),
        call="endopathic",
        regime="endopathic",
        regime_days=9,
        dominant="endopathic",
        dominant_days=9,
        last_breach=None,
        var99=Gauge(0.3, 0, 40),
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
    assert attention(replace(calm, dominant="exopathic", regime="exopathic")) == attention(calm)
    assert attention(replace(calm, regime="exopathic")) == ranked[3]
    assert attention(replace(calm, dominant_is_usual=False, dominant_days=0), splits=False) == attention(calm)
