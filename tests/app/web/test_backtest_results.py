"""One backtest, as the API, the page and the exports give it."""

import io
import shutil
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from acaf_app.exports.downloads import DOWNLOADS
from acaf_core import read_market
from acaf_core.workspace import Workspace
from tests.support.dash_client import Page
from tests.support.samples import csv, prices
from tests.support.server import Server
from tests.support.tools import ROOT

PRICES = prices(600, tuple("ABCDEFGH"))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("backtests")
    shutil.copytree(ROOT / "tests/workspace/storage/format_1/data", folder / "data")
    with Server(folder) as started:
        yield started


@pytest.fixture(scope="module")
def tested(server):
    analysis = server.create(csv(PRICES), estimator="steady")
    assert server.request("GET", f"/api/v1/analyses/{analysis}/backtest").status_code == 404
    server.finish(server.start_job(analysis, "backtest", start=300))
    return analysis


@pytest.fixture(scope="module")
def earlier(server):
    """The analysis whose backtest the first release stored."""
    return next(one["id"] for one in server.api("GET", "/analyses")["analyses"] if one["name"] == "Banks")


def test_the_api_gives_the_librarys_figures(server, tested):
    market, served = read_market(PRICES), server.api("GET", f"/analyses/{tested}/backtest")
    expected = market.backtest(start=300, estimator="steady")
    assert (served["verdict"], served["crises"]["verdict"]) == (expected.verdict, expected.crises().verdict)
    assert [part["gain"] for part in served["parts"]] == pytest.approx(expected.parts["gain"].tolist())
    assert served["watch_record"] == pytest.approx(expected.watch_record)
    horizons = market.horizons(market.fit(estimator="steady"))
    assert server.api("GET", f"/analyses/{tested}/outlook")["horizons"] == [pytest.approx(asdict(h)) for h in horizons]


def test_a_new_event_is_scored_without_a_new_backtest(server, tested):
    def scored(events):
        crises = server.api("GET", f"/analyses/{tested}/backtest", params={"events": events})["crises"]
        return crises and [event["name"] for event in crises["events"]]

    assert scored("own") is None
    server.api("POST", "/events", json={"date": "2016-11-09", "name": "Election"})
    assert [scored(events) for events in ("own", "built-in")] == [["Election"], ["Brexit vote result"]]
    assert scored("all") == ["Brexit vote result", "Election"]
    assert "must be one of" in server.request("GET", f"/api/v1/analyses/{tested}/backtest?events=mine").text
    page = Page(server).text(f"/analysis/{tested}/backtest?events=own")
    assert "Brexit" not in page
    for words in ("Of 1 dated event,", "Election", "The volatilities of all the prices", "Further ahead", "Any five"):
        assert words in page


def test_a_backtest_of_the_first_release_opens_and_says_what_it_is(server, earlier):
    served = server.api("GET", f"/analyses/{earlier}/backtest")
    assert (len(served["scores"]), served["parts"], served["watch_record"]) == (12, None, None)
    assert "An earlier version made this backtest" in Page(server).text(f"/analysis/{earlier}/backtest")
    stored = Workspace(server.data).open(earlier).backtest
    event = stored.real_time[["date"]].iloc[[10]].assign(name="Tenth")
    assert stored.crises(event).rules["rule"].tolist() == ["dominance"]


def test_a_stored_infinity_is_not_exported(server, earlier):
    analysis = Workspace(server.data).open(earlier)
    analysis.backtest.forecasts.loc[0, "var"] = analysis.backtest.scores.loc[0, "loss_ratio"] = np.inf
    for name, column in {"backtest-forecasts.csv": "var", "backtest-scores.csv": "loss_ratio"}.items():
        exported = pd.read_csv(io.BytesIO(DOWNLOADS[name].make(analysis)))[column]
        assert np.isnan(exported[0]) and np.isfinite(exported[1])
