"""The notebook's way in."""

import numpy as np
import pandas as pd
import pytest

import acaf_core
from acaf_core import InputError, read_market
from acaf_core.workspace import Workspace
from tests.support.samples import csv, fitted, prices
from tests.support.tools import code_blocks

PRICES = prices(400)
LONG = PRICES.rename_axis(columns="ticker").stack().rename("close")
SHAPES = {
    "wide": PRICES,
    "unnamed index": PRICES.rename_axis(None),
    "dates in a column": PRICES.reset_index(),
    "with a time zone": PRICES.tz_localize("Asia/Tokyo"),
    "long": LONG.reset_index(),
    "stacked": LONG,
    "as yfinance gives it": pd.concat({"Close": PRICES, "Volume": PRICES * 0 + 1e6}, axis=1, names=["Price", "Ticker"]),
}


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PRICES.to_csv("prices.csv")
    names = {}
    for block in code_blocks("python.md", "python") + code_blocks("../README.md", "python"):
        exec(block, names)
    assert names["outlook"].as_of == str(PRICES.index[-1].date())
    assert len(names["history"]) == len(PRICES)
    assert len(names["paths"]) == 4000


@pytest.mark.parametrize("shape", SHAPES)
def test_a_table_gives_its_worst_losses(shape):
    losses = -np.log(PRICES).diff().iloc[1:]
    maxima = read_market(SHAPES[shape]).maxima
    assert list(maxima.index) == list(losses.index)
    assert list(maxima["source"]) == list(losses.idxmax(axis=1))
    assert maxima["q"].to_numpy() == pytest.approx(losses.max(axis=1).to_numpy(), abs=1e-12)


def test_the_outlook_is_the_dashboards(tmp_path):
    stored = fitted(Workspace(tmp_path / "data"), csv(PRICES), estimator="steady").summary.outlook
    market = read_market(PRICES)
    outlook = market.outlook(market.fit(estimator="steady"))
    assert outlook.var99.value == pytest.approx(stored.var99.value, rel=1e-9)
    assert [name.ticker for name in outlook.watch] == [name.ticker for name in stored.watch] != []


def test_exclusions_count_and_a_mistyped_one_is_named():
    worst = read_market(PRICES).maxima.iloc[7]
    left = read_market(PRICES, exclude=["FFF", (worst["ticker"], worst["stamp"])]).maxima
    assert left["q"].iloc[7] < worst["q"]
    assert "FFF" not in set(left["source"])
    with pytest.raises(InputError, match="nothing for ZZZ"):
        read_market(PRICES, exclude="ZZZ")


def test_a_caution_is_a_warning():
    halted = PRICES.copy()
    halted.iloc[100:130, 0] = np.nan
    halted.iloc[130:, 0] /= 3
    with pytest.warns(UserWarning, match="AAA"):
        read_market(halted)


def test_a_question_names_the_keyword_that_answers_it():
    table = PRICES.iloc[:6].set_axis([f"0{day}/0{day + 1}/2024" for day in range(1, 7)])
    with pytest.raises(InputError, match="date_order="):
        read_market(table)
    with pytest.raises(InputError, match="date_ordre"):
        acaf_core.read_market(table, date_ordre="day")
