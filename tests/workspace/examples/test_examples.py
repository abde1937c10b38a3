from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from acaf_core import workspace as operations
from acaf_core.model import PRESETS, simulate
from acaf_core.risk import episodes
from acaf_core.workspace import EXAMPLES, MARKET
from acaf_core.workspace.examples import catalogue
from acaf_core.workspace.examples.market import market_prices


def opened(workspace, key):
    draft = operations.read_draft(workspace, operations.draft_from_example(workspace, key).id)
    return operations.fit_analysis(workspace, draft.id, estimator=EXAMPLES[key].estimator)


def test_the_market_has_a_crisis_that_the_fit_finds_and_ends_today(workspace, monkeypatch):
    analysis, today = opened(workspace, MARKET), datetime.now(UTC).date()
    assert analysis.q.index[-1] == pd.bdate_range(end=today, periods=1)[0]
    assert (analysis.fit.estimator, analysis.fit.warnings) == ("steady", ())
    assert (analysis.summary.outlook.status, analysis.summary.last_source) == ("elevated", "Glyphwork")

    found = episodes(analysis.paths, analysis.paths["source"])
    crisis = found.loc[found["length"].idxmax()]
    events = operations.known_events(workspace, analysis).set_index("name")["date"]
    assert len(found) <= 4
    assert (crisis["worst_source"], crisis["worst_date"]) == ("Corvane", events["Corvane fails"])

    assert operations.opened_example(workspace, MARKET).id == analysis.id
    monkeypatch.setattr(catalogue, "_today", lambda: today + timedelta(days=3))
    assert operations.opened_example(workspace, MARKET) is None


@pytest.mark.parametrize(("today", "last"), [("2031-03-02", "2031-02-28"), ("2028-02-29", "2028-02-29")])
def test_the_market_is_the_same_on_whatever_date_it_is_opened(today, last):
    table = market_prices(date.fromisoformat(today))
    assert table["date"].max() == pd.Timestamp(last)
    assert table["close"].equals(market_prices(date(2027, 1, 4))["close"])


@pytest.mark.parametrize("key", list(PRESETS))
def test_the_papers_examples_name_the_risks_as_their_truth_does(workspace, key):
    analysis, truth = opened(workspace, key), simulate(key, PRESETS[key].days, catalogue.PAPER_SEED)
    assert analysis.fit.warnings == ()
    assert (analysis.paths["dominant"].to_numpy() == truth["dominant"].to_numpy()).mean() > 0.9
