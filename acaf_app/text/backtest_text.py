"""A backtest as `acaf backtest` prints it."""

import textwrap
from collections.abc import Callable
from typing import Any

import pandas as pd

from acaf_core.risk import FAILS_BELOW, NEAR_DAYS, PART_TITLES, RULE_TITLES, Backtest, CrisisRecord, as_day

_WIDTH = 120


def _test(name: str) -> Callable[[float], str]:
    return lambda p: f"{'x ' if p < FAILS_BELOW[name] else ''}{p:.3f}"


# A column of any of the tables: its heading, and how its cells are written.
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "days": ("Worst of the next", "{} days".format),
    "part": ("Forecast built up from", PART_TITLES.__getitem__),
    "rule": ("Rule", RULE_TITLES.__getitem__),
    "date": ("Date", lambda day: str(as_day(day))),
    "name": ("Event", str),
    "level": ("Level", "{:.0%}".format),
    "method": ("Method", str),
    "breaches": ("Breaches", str),
    "expected": ("Expected", "{:.1f}".format),
    "breach_rate": ("Broken", "{:.1%}".format),
    "kupiec_p": ("Kupiec", _test("kupiec_p")),
    "independence_p": ("Independence", _test("independence_p")),
    "christoffersen_p": ("Christoffersen", _test("christoffersen_p")),
    "dynamic_quantile_p": ("DQ", _test("dynamic_quantile_p")),
    "shortfall_p": ("ES", _test("shortfall_p")),
    "gain": ("Error cut", "{:z.1%}".format),
    "loss_ratio": ("Loss ratio", "{:#.4g}".format),
    "diebold_mariano_p": ("DM", "{:.3f}".format),
    "basel": ("Basel", str),
    "hits": ("Marked", str),
    "hits_by_luck": ("By luck", "{:.1f}".format),
    "alarms": ("Alarms", str),
    "false_alarms": ("False", str),
    "median_lead": ("Median lead", "{:g}".format),
    "share_of_days": ("Time on", "{:.1%}".format),
    **{rule: (f"Lead of {rule}", "{:g}".format) for rule in RULE_TITLES},
}
_SCORES_KEY = (
    "Tests show p-values: x marks a failure, allowing for their number, and - a test that cannot be made. DQ: dynamic "
    "quantile. ES: expected shortfall. Loss ratio: error over that of `filtered`, so under 1 is better. DM: whether "
    "the difference is more than chance."
)
_CRISES_KEY = (
    f"An alarm marks an event if it is on within {NEAR_DAYS} days of it. A lead is in days: below zero it came late, "
    "and - is a miss."
)


def backtest_text(result: Backtest, crises: CrisisRecord | None) -> str:
    scores = result.scores.sort_values("level", kind="stable").drop(columns=["days", "breach_rate"])
    blocks = [_prose(*result.verdict), _table(scores), _prose(_SCORES_KEY), _table(result.parts)]
    blocks.append(_table(None if result.horizons is None else result.horizons.drop(columns="breaches")))
    if record := result.watch_record:
        told = "The watch list held the worst name on {hit_rate:.0%} of days, and claimed {claimed:.0%}. The five "
        told += "recent losers held it on {recent_losers:.0%}, and any five would on {at_random:.0%}."
        blocks.append(_prose(told.format(**record)))
    if crises:
        blocks += [_prose(crises.verdict), _table(crises.rules), _table(crises.events), _prose(_CRISES_KEY)]
    problems = [
        f"The {row.model} fit for {as_day(row.date)} failed, so the last good one, if any, was kept. {row.reason}"
        for row in result.failures.itertuples()
    ] + [
        f"On {as_day(row.date)} the value {row.q:.4g} was below the least the {row.model} fit allowed, {row.mu:.4g}."
        for row in result.below_mu.itertuples()
    ]
    return "\n\n".join(filter(None, [*blocks, "\n".join(problems)]))


def _prose(*paragraphs: str) -> str:
    return "\n".join(textwrap.fill(paragraph, _WIDTH) for paragraph in paragraphs)


def _table(table: pd.DataFrame | None) -> str:
    if table is None or table.empty:
        return ""
    cells = {
        heading: ["-" if pd.isna(cell) else write(cell) for cell in table[column]]
        for column, (heading, write) in _COLUMNS.items()
        if column in table
    }
    return pd.DataFrame(cells).to_string(index=False)
