"""Did dominance, as it was called at the time, mark the crises? A plain rule of volatility is scored beside it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.dominance import SURE_DAYS, spells
from acaf_core.risk.events import market_events
from acaf_core.risk.forecasting.drivers import mean_so_far
from acaf_core.risk.standing import percentiles

RULE_TITLES = {"dominance": "Exopathic dominance", "volatility": "Volatility in its top 3%"}
NEAR_DAYS = 20
_TOP = 97
_VOLATILITY_WEIGHT = 0.06


@dataclass(frozen=True, eq=False)
class CrisisRecord:
    """A lead is the days from an alarm's first to the event: negative if it came late, NaN if it missed."""

    verdict: str
    rules: pd.DataFrame  # rule, events, hits, hits_by_luck, median_lead, alarms, false_alarms, share_of_days
    events: pd.DataFrame  # date, name, and each rule's lead under its name
    alarms: pd.DataFrame  # by date, a column for each rule: whether it was on


def is_volatile(q: pd.Series, signals: PanelSignals | None) -> np.ndarray:
    """The plain rule for each day, from earlier ones. Like an episode, its alarm outlasts a lull."""
    moves = signals.days["mean_move"].reindex(q.index) if signals else q.abs()
    volatility = pd.Series(mean_so_far(moves.to_numpy(), _VOLATILITY_WEIGHT)[:-1])
    return (percentiles(volatility) >= _TOP).rolling(SURE_DAYS, min_periods=1).max().to_numpy(bool)


def score_alarms(real_time: pd.DataFrame, events: pd.DataFrame | None) -> CrisisRecord | None:
    days = pd.DatetimeIndex(real_time["date"]).tz_localize(None).normalize()
    events = _dated(market_events(days) if events is None else events)
    events = events[events["date"].between(days[0], days[-1])].sort_values("date", kind="stable", ignore_index=True)
    if events.empty:
        return None
    # A backtest stored by an earlier version has neither the regime nor the plain rule.
    alarms = {"dominance": real_time.get("regime", real_time["dominant"]) == "exopathic"}
    alarms |= {"volatility": real_time["volatile"]} if "volatile" in real_time else {}
    rows, scores = days.searchsorted(events["date"]), []
    for rule, is_on in alarms.items():
        events[rule], score = _score(is_on.to_numpy(bool), rows)
        scores.append({"rule": rule} | score)
    table = pd.DataFrame(scores)
    return CrisisRecord(_verdict(table), table, events, pd.DataFrame(alarms).set_axis(days))


def _dated(events: pd.DataFrame) -> pd.DataFrame:
    try:
        dates = pd.to_datetime(events["date"], format="ISO8601").dt.tz_localize(None).dt.normalize()
        if dates.notna().all():
            return pd.DataFrame({"date": dates, "name": events["name"].astype("str")})
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError("Events need the columns date and name, with every date written as 2020-03-12.")


def _score(is_on: np.ndarray, events: np.ndarray) -> tuple[np.ndarray, dict[str, object]]:
    """An alarm marks an event if it is on within `NEAR_DAYS` of it, and is false if it marks none.

    One that is on from the first day is never false, since its cause came before the test.
    """
    starts, stops = spells(is_on).T
    away = np.maximum(np.maximum(starts - events[:, None], events[:, None] - (stops - 1)), 0)
    marks, leads = away <= NEAR_DAYS, np.full(len(events), np.nan)
    hit = marks.any(axis=1)
    if hit.any():
        leads[hit] = events[hit] - starts[away[hit].argmin(axis=1)]
    is_near = pd.Series(is_on).rolling(2 * NEAR_DAYS + 1, center=True, min_periods=1).max()
    return leads, {
        "events": len(events),
        "hits": int(hit.sum()),
        "hits_by_luck": float(len(events) * is_near.mean()),
        "median_lead": float(np.median(leads[hit])) if hit.any() else np.nan,
        "alarms": len(starts),
        "false_alarms": int((~marks.any(axis=0) & (starts > 0)).sum()),
        "share_of_days": float(is_on.mean()),
    }


def _verdict(rules: pd.DataFrame) -> str:
    ours, *others = rules.to_dict("records")

    def record(rule: dict) -> str:
        false = rule["false_alarms"]
        return f"{rule['hits'] or 'none'}, with {false or 'no'} false alarm{'' if false == 1 else 's'}"

    count = ours["events"]
    sentence = f"Of {count} dated event{'' if count == 1 else 's'}, exopathic dominance marked {record(ours)}."
    if not others:
        return sentence
    (plain,) = others
    # A rule that is always on marks everything, so the counts mean little without this.
    time_on = f"They were on {ours['share_of_days']:.0%} and {plain['share_of_days']:.0%} of the time."
    gains = ours["hits"] - plain["hits"], plain["false_alarms"] - ours["false_alarms"]
    if not ours["hits"] and not plain["hits"]:
        outcome = "Neither was of use here."
    elif min(gains) >= 0 and max(gains) > 0:
        outcome = "Dominance did better."
    elif max(gains) <= 0 and min(gains) < 0:
        outcome = "The plain rule did better."
    elif any(gains):
        outcome = f"{'Dominance' if gains[0] > 0 else 'The plain rule'} marked more, at the cost of more false alarms."
    else:
        outcome = "They did equally well."
    return f"{sentence} A plain rule, volatility in its top 3%, marked {record(plain)}. {time_on} {outcome}"
