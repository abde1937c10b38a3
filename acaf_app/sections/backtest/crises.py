"""Did dominance, as it was called at the time, mark the crises?"""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, folded, graph, muted, row, small_print, table, tabs
from acaf_app.components.context import events_button
from acaf_app.components.series import terms_of
from acaf_app.figures.backtest_charts import alarms_chart
from acaf_app.locations import url
from acaf_app.services import workspace
from acaf_app.text.formats import Terms, day, fixed, percent
from acaf_core.risk import NEAR_DAYS, RULE_TITLES, Backtest, CrisisRecord
from acaf_core.workspace import EVENT_SETS, Analysis, known_events, scored_crises

TITLE = "Did dominance mark the crises?"


def crises_card(analysis: Analysis, result: Backtest, chosen: str) -> Component | None:
    if not result.can_mark_crises:
        return None
    record, terms = scored_crises(workspace(), analysis, chosen), terms_of(analysis)
    links = {title: url("analysis", analysis.id, "backtest", events=name) for name, title in EVENT_SETS.items()}
    has_choice = chosen != "all" or known_events(workspace(), analysis)["own"].nunique() > 1
    choice = row(tabs("Events to score against", links, EVENT_SETS[chosen]) if has_choice else None, events_button())
    if record is None:
        mend = f"No event falls among the {terms.period}s tested. Add your own to score against them."
        return card(TITLE, muted(mend), aside=choice)
    method = small_print(
        f"An alarm marks an event if it is on within {terms.periods(NEAR_DAYS)} of it, and is false if it marks none. "
        "“By luck” is how many events at random dates it would mark. The built-in events are world events: one may "
        "have passed this market by, and a local crisis that is not listed counts as a false alarm."
    )
    return card(
        TITLE,
        html.P(record.verdict),
        graph(alarms_chart(record, analysis.q, terms), "Alarms and events", events=False),
        _rules(record, terms),
        method,
        folded("Event by event", _events(record, terms)),
        lead="The episodes as they would have been called at the time, set against dated events.",
        aside=choice,
    )


def _rules(record: CrisisRecord, terms: Terms) -> Component:
    rows = [
        [
            RULE_TITLES[one["rule"]],
            f"{one['hits']} of {one['events']}",
            fixed(one["hits_by_luck"], 1),
            f"{one['false_alarms']} of {one['alarms']}",
            _timing(one["median_lead"], terms, "–"),
            percent(one["share_of_days"], 1),
        ]
        for one in record.rules.to_dict("records")
    ]
    headings = ["Rule", "Marked", "By luck", "False alarms", "Median timing", "Time on"]
    return table(headings, rows, "lrrrrr", label="Each rule's record")


def _events(record: CrisisRecord, terms: Terms) -> Component:
    rules = list(record.rules["rule"])
    rows = [
        [day(one["date"]), one["name"], *(_timing(one[rule], terms, "Missed") for rule in rules)]
        for one in record.events.to_dict("records")
    ]
    headings = ["Date", "Event", *(rule.capitalize() for rule in rules)]
    return table(headings, rows, "ll" + "r" * len(rules), label="Each event")


def _timing(lead: float, terms: Terms, missing: str) -> Any:
    if pd.isna(lead):
        return html.Span(missing, className="muted")
    return f"{terms.periods(abs(round(lead)))} {'early' if lead > 0 else 'late'}" if round(lead) else "On time"
