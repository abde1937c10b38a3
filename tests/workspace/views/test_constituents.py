"""The names' figures, against plain pandas on the prices themselves."""

import io

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core import workspace as operations
from acaf_core.data import Exclusion
from acaf_core.workspace import MARKET, Analysis, Constituents, NotFound, Workspace
from acaf_core.workspace.examples.market import SECTORS
from tests.support.samples import csv, fitted, maxima_csv, prices, uploaded


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("market"))
    draft = operations.read_draft(workspace, operations.draft_from_example(workspace, MARKET).id)
    analysis = operations.fit_analysis(workspace, draft.id, estimator="steady")
    closes = pd.read_csv(next(analysis.folder.rglob("*.csv")), parse_dates=["date"])
    falls = -closes.pivot(index="date", columns="ticker", values="close").pct_change().iloc[1:]
    return workspace.open(analysis.id), falls


def test_the_table_agrees_with_the_prices_and_never_loads_the_panel(market, monkeypatch):
    analysis, falls = market
    monkeypatch.setattr(Analysis, "panel", lambda *_: pytest.fail("loaded the panel"))
    view, worst = Constituents(analysis), falls.idxmax(axis=1)
    names = view.names
    assert names["in_all"].to_dict() == worst.value_counts().to_dict()
    assert names["lately"][names["lately"] > 0].to_dict() == worst.iloc[-60:].value_counts().to_dict()
    expected = falls.loc[falls.max(axis=1).nlargest(125).index].mean()
    assert names["mean_fall"].to_dict() == pytest.approx(expected.to_dict(), abs=1e-6)
    assert names["chance"].sum() == pytest.approx(1)
    assert list(names["chance"].iloc[:5].items()) == [
        (one.ticker, pytest.approx(one.chance)) for one in analysis.summary.outlook.watch
    ]

    assert len(view.episodes) > 1
    for number, episode in view.episodes.iterrows():
        counted = view.by_episode[view.by_episode["episode"] == number].set_index("ticker")["days"]
        assert counted.to_dict() == worst.loc[episode["start"] : episode["end"]].value_counts().to_dict()

    own = view.days_of("Corvane")
    assert -np.expm1(-own["loss"].to_numpy()) == pytest.approx(falls["Corvane"].to_numpy(), abs=1e-6)
    assert own["set_q"].tolist() == (worst == "Corvane").tolist()


def test_the_sector_column_shows_who_drove_each_crisis(market):
    view = Constituents(market[0])
    assert view.groups["names"].to_dict() == dict.fromkeys(SECTORS, 8)
    assert view.groups.index[0] == "Technology"
    over_time = view.groups_over_time()
    assert over_time.sum(axis=1).to_numpy() == pytest.approx(1)
    assert over_time.loc[: market[0].q.idxmax()].iloc[-1].idxmax() == "Banks"


def test_an_excluded_name_is_gone(workspace, analysis):
    view = Constituents(operations.exclude(workspace, analysis.id, Exclusion("AAA")))
    assert sorted(view.names.index) == ["BBB", "CCC", "DDD", "EEE", "FFF"]
    assert view.names["in_all"].sum() == len(analysis.q)
    with pytest.raises(NotFound, match="no name"):
        view.days_of("AAA")


def test_ready_maxima_have_counts_if_they_have_names_and_hours_if_they_have_times(workspace):
    maxima = pd.read_csv(io.BytesIO(maxima_csv(300)), index_col=0)
    plain, named, timed = (
        Constituents(fitted(workspace, csv(table), model="frechet"))
        for table in (
            maxima,
            maxima.assign(source=["X", "Y", "X"] * 100),
            maxima.assign(source=["09:35", "15:55"] * 150),
        )
    )
    assert plain.names.empty and plain.groups.empty and plain.hours_over_time() is None
    assert named.names["in_all"].to_dict() == {"X": 200, "Y": 100}
    assert named.names[["chance", "mean_fall"]].isna().all(axis=None)
    assert named.days_of("Y")["loss"].count() == 100
    assert timed.names.empty
    assert timed.hours_over_time().columns.tolist() == ["09:00", "15:00"]


@pytest.mark.parametrize(
    "content",
    [
        "AAA,Banks\nBBB,Banks\nBRK-B,Insurers\nZZZ,Other\n",
        "sector;ticker\nBanks;aaa\nBanks;bbb\nInsurers;brk.b\n;CCC\n",
        "Symbol,Security,GICS Sub-Industry,GICS Sector\nAAA,A,x,Banks\nBBB,B,y,Banks\nBRK/B,C,z,Insurers\n",
    ],
)
def test_a_file_of_groups_is_read_and_can_be_taken_back(workspace, content):
    analysis = fitted(workspace, csv(prices(200, ["AAA", "BBB", "BRK-B", "CCC"])), model="frechet")
    grouped = operations.set_groups(workspace, analysis.id, uploaded(workspace, content.encode()))
    assert grouped.manifest.groups == {"AAA": "Banks", "BBB": "Banks", "BRK-B": "Insurers"}
    assert Constituents(grouped).groups["names"].to_dict() == {"Banks": 2, "Insurers": 1, "No group": 1}
    assert grouped.manifest.changes[-1].what == "Put 3 of 4 names in 2 groups, from a file."
    assert Constituents(operations.clear_groups(workspace, analysis.id)).groups.empty


def test_a_doubtful_file_of_groups_changes_nothing(workspace, analysis):
    faults = {
        "XXX,Banks\nYYY,Banks\n": "None of this analysis's tickers",
        "AAA,Banks\nAAA,Oil\n": "AAA is in both",
        "AAA,Alpha,Banks\nBBB,Beta,Oil\n": "which column",
        "AAA\nBBB\n": "which column",
        "": "prices.csv",
    }
    for content, cause in faults.items():
        with pytest.raises(InputError, match=cause):
            operations.set_groups(workspace, analysis.id, uploaded(workspace, content.encode()))
    assert workspace.open(analysis.id).manifest.groups == {}
