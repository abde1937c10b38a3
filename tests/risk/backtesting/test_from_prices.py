"""A backtest that has the whole panel."""

import numpy as np
import pandas as pd
import pytest

from acaf_core.model import fit
from acaf_core.risk import BacktestOptions, backtest, forecast_history, horizon_losses, panel_signals
from acaf_core.risk.backtesting.calibrated import issue
from acaf_core.risk.backtesting.refits import Recipe, refit
from acaf_core.risk.backtesting.schedule import windows

OPTIONS = BacktestOptions(start=600, refit_every=250, estimator="steady")


@pytest.fixture(scope="module")
def worst(losses):
    return losses.max(axis=1)


@pytest.fixture(scope="module")
def result(worst, signals):
    return backtest(worst, OPTIONS, signals=signals)


def calibrated(result):
    return result.forecasts.query("method == 'calibrated'").pivot(index="date", columns="level", values=["var", "es"])


@pytest.mark.parametrize("estimator", ["steady", "mle"])
def test_it_tests_what_the_monitor_shows_under_any_estimator(result, worst, signals, estimator):
    shown = forecast_history(fit(worst[:600], estimator=estimator), worst[:850], signals)[600:-1]
    assert calibrated(result)[:250].to_numpy() == pytest.approx(shown[["var95", "var99", "es95", "es99"]].to_numpy())


def test_the_horizons_tested_are_those_shown(worst, signals):
    schedule, steady = windows(700, OPTIONS), Recipe("acaf", "steady")
    fits = refit(worst.to_numpy(), schedule, [steady], lambda *_: None, 1)[steady]
    tested = issue(worst[:700], signals, schedule, fits, lambda *_: None).horizons[:, 50]
    shown = horizon_losses(fit(worst[:600], estimator="steady"), worst[:650], signals=signals)
    assert tested == pytest.approx(np.array([[one.median, one.var95, one.var99] for one in shown]))


def test_the_parts_add_up_to_the_forecast_and_the_panel_helps(result):
    parts = result.parts.set_index("level")
    assert parts.loc[0.95, "part"].tolist() == ["maxima", "panel", "calendar", "model"]
    whole = result.scores.query("method == 'calibrated'")["loss_ratio"].to_numpy()
    assert (1 - parts["gain"]).groupby("level").prod().to_numpy() == pytest.approx(whole)
    assert parts.query("part == 'panel'")["gain"].mean() > 0.01
    assert any("the volatilities of all the prices cut it by" in sentence for sentence in result.verdict)


def test_the_longer_horizons_are_broken_about_as_often_as_promised(result):
    assert result.horizons[["days", "periods"]].drop_duplicates().to_numpy().tolist() == [[5, 200], [20, 50]]
    assert (result.horizons["kupiec_p"] > 0.01).all()


def test_no_later_price_of_any_name_is_used(result, losses):
    changed = losses[:1200].copy()
    changed.iloc[1120:] *= -3
    after = backtest(changed.max(axis=1), OPTIONS, signals=panel_signals(changed, changed.abs()))
    for name in ("forecasts", "real_time", "watch"):
        ours, theirs = (getattr(run, name).set_index("date")[: losses.index[1120]] for run in (result, after))
        pd.testing.assert_frame_equal(*(table.drop(columns="q", errors="ignore") for table in (ours, theirs)))
    assert not calibrated(after).iloc[521].equals(calibrated(result).iloc[521])
