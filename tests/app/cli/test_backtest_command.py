import json

import numpy as np
import pandas as pd
import pytest

from acaf_app.cli import main
from acaf_core import read_market
from acaf_core.model import simulate
from tests.support.samples import prices

PRICES = prices(450, ("=A", "B", "C", "D", "E", "F", "G", "H"))
STEADY = ("--estimator", "steady")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")
    return tmp_path


def test_the_command_prints_scores_and_writes_forecasts(tmp_path, capsys):
    q = simulate("sp500", 450, seed=4)["q"]
    source, forecasts = tmp_path / "q.csv", tmp_path / "forecasts.csv"
    q.to_csv(source)
    assert main(["backtest", str(source), "--json", "--forecasts", str(forecasts)]) == 0
    printed, rows = json.loads(capsys.readouterr().out), pd.read_csv(forecasts)
    assert list(rows) == ["date", "q", "method", "level", "var", "es"]
    assert rows["date"][0] == str(q.index[printed["options"]["start"]].date())
    breaches = (rows["q"] > rows["var"]).groupby([rows["method"], rows["level"]]).sum()
    assert {(row["method"], row["level"]): row["breaches"] for row in printed["scores"]} == breaches.to_dict()
    assert main(["backtest", str(source)]) == 0
    assert printed["verdict"][0] in capsys.readouterr().out
    assert main(["backtest", str(source), "--start", "450"]) == 2
    assert "earlier start" in capsys.readouterr().err


def test_prices_give_the_librarys_forecasts_and_watch_lists(folder, capsys):
    assert main(["backtest", "prices.csv", *STEADY, "--json", "--forecasts", "f.csv", "--watch", "w.csv"]) == 0
    printed, expected = json.loads(capsys.readouterr().out), read_market(PRICES).backtest(estimator="steady")
    assert pd.read_csv("f.csv")["var"].to_numpy() == pytest.approx(expected.forecasts["var"].to_numpy())
    assert "panel" in {part["part"] for part in printed["parts"]}
    lists = pd.read_csv("w.csv", parse_dates=["date"])
    assert list(lists) == ["date", "ticker", "chance"]
    assert lists.groupby("date").size().to_dict() == dict.fromkeys(PRICES.index[300:], 5)
    assert "'=A" in set(lists["ticker"])
    worst = (-np.log(PRICES).diff()[300:]).idxmax(axis=1)
    hits = lists["ticker"].str.lstrip("'") == worst[lists["date"]].to_numpy()
    assert hits.sum() / 150 == pytest.approx(printed["watch_record"]["hit_rate"])


@pytest.mark.parametrize(
    "content", ["date,name\n2016-05-02,Krach à Paris\n", "\ufeff2016-05-02;Krach à Paris\r\n1990-01-02;Earlier\r\n\r\n"]
)
def test_the_users_events_take_the_place_of_the_built_in(folder, capsys, content):
    (folder / "events.csv").write_bytes(content.encode())
    assert main(["backtest", "prices.csv", *STEADY, "--events", "events.csv"]) == 0
    printed = capsys.readouterr().out
    assert "Of 1 dated event," in printed and "Krach à Paris" in printed and "Brexit" not in printed


def test_events_that_cannot_be_scored_are_not_passed_over_in_silence(folder, capsys):
    (folder / "events.csv").write_text("date,name\n1990-01-02,Earlier\n")
    assert main(["backtest", "prices.csv", *STEADY, "--events", "events.csv"]) == 0
    assert "none falls among the days tested" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("q.csv --watch w.csv", "two names or more"),
        ("bars.csv --watch w.csv", "two names or more"),
        ("prices.csv --watch prices.csv", "would write over prices.csv"),
        ("prices.csv --watch w.csv --forecasts w.csv", "would write over w.csv"),
        ("prices.csv --watch nowhere/w.csv", "no folder nowhere"),
        ("prices.csv --events unsure.csv", '"03/04/2016" is not a date'),
        ("prices.csv --events none.csv", "none.csv"),
        ("prices.csv --events absent.csv", "absent.csv"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(folder, capsys, words, said):
    simulate("sp500", 300)["q"].to_csv("q.csv")
    PRICES["B"].set_axis(pd.date_range("2020-01-06", periods=450, freq="5min", name="time")).to_csv("bars.csv")
    (folder / "unsure.csv").write_text("03/04/2016,Crash\n2016-05-02,Rally\n")
    (folder / "none.csv").write_text("date,name\n")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["backtest", *words.split()]) == 2
    assert said in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
