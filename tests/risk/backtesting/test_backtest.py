import json
import threading
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.model import fit, simulate
from acaf_core.risk import METHOD_TITLES, TEST_MEANINGS, BacktestOptions, backtest, forecast_history
from acaf_core.risk.backtesting.schedule import Window, windows
from acaf_core.risk.backtesting.verdict import verdict

OPTIONS = BacktestOptions(start=1000, refit_every=60)


@pytest.fixture(scope="module")
def result(q):
    return backtest(q, OPTIONS, threads=3)


def parts(result):
    return [getattr(result, field.name) for field in fields(result)]


def test_windows_expand_or_move():
    assert windows(330, BacktestOptions(start=200)) == [Window(0, 200, 300), Window(0, 300, 330)]
    assert windows(330, BacktestOptions(start=200, window=250)) == [Window(0, 200, 300), Window(50, 300, 330)]


def test_the_default_start_suits_the_series():
    assert [BacktestOptions().settled(days).start for days in (120, 600, 1200, 9000)] == [100, 400, 1000, 1000]


@pytest.mark.parametrize(
    ("days", "options", "words"),
    [
        (110, {}, "at least 120 days"),
        (600, {"start": 1000}, "such as 400"),
        (600, {"start": 50}, "100 or more"),
        (600, {"refit_every": 0}, "between refits"),
        (600, {"window": 30}, "window"),
        (600, {"model": "garch"}, "no model called"),
    ],
)
def test_impossible_requests_name_the_mend(q, days, options, words):
    with pytest.raises(InputError, match=words):
        backtest(q[:days], BacktestOptions(**options))


def test_every_method_forecasts_every_day_and_the_result_can_be_stored(result, q, tmp_path):
    table = result.forecasts.pivot(index="date", columns=["method", "level"], values="var")
    assert list(table.index) == list(q.index[1000:])
    assert set(table.dropna(axis=1)) == {(method, level) for method in METHOD_TITLES for level in (0.95, 0.99)}
    assert set(TEST_MEANINGS) < set(result.scores)
    assert len(result.drift) == 10
    for part in parts(result):
        if isinstance(part, pd.DataFrame):
            part.to_parquet(tmp_path / "part")
            assert pd.read_parquet(tmp_path / "part").shape == part.shape
        else:
            json.dumps(part, allow_nan=False)


def test_it_tests_what_the_monitor_shows(result, q):
    shown = forecast_history(fit(q[:1000]), q[:1060])[1000:-1]
    for method, prefix in {"calibrated": "", "acaf": "plain_"}.items():
        tested = result.forecasts.query(f"method == {method!r} and level == 0.99")[:60]
        assert tested[["var", "es"]].to_numpy() == pytest.approx(shown[[f"{prefix}var99", f"{prefix}es99"]].to_numpy())
    assert list(result.real_time["dominant"][:60]) == list(shown["dominant"])


def test_threads_change_nothing(result, q):
    for ours, theirs in zip(parts(result), parts(backtest(q, OPTIONS, threads=1)), strict=True):
        assert ours.equals(theirs) if isinstance(ours, pd.DataFrame) else ours == theirs


@pytest.mark.parametrize(("day", "window"), [(1000, None), (1507, None), (1120, 400)])
def test_no_forecast_uses_its_own_day_or_a_later_one(result, q, day, window):
    options = replace(OPTIONS, window=window)
    before = backtest(q, options) if window else result
    after = backtest(q.where(np.arange(len(q)) < day, -3 * q)[: day + 70], options)
    for name in ("forecasts", "real_time", "drift"):
        ours, theirs = (getattr(run, name).set_index("date")[: q.index[day]] for run in (before, after))
        assert len(ours)
        assert ours.drop(columns="q", errors="ignore").equals(theirs.drop(columns="q", errors="ignore"))


def test_names_stay_with_their_paths_across_refits(q):
    drift = backtest(q[:1420], BacktestOptions(start=1400, refit_every=1)).drift
    assert (drift["delta1"] > drift["gamma1"]).nunique() == 1


def test_wrong_early_names_are_reversed_once_the_data_are_clear_and_not_before():
    truth = simulate("ge", 2000, seed=3)
    options = BacktestOptions(start=200, refit_every=300)
    run = backtest(truth["q"], options)
    (turn,) = run.drift.loc[run.drift["renamed"], "date"]
    right = run.real_time.set_index("date")["dominant"] == truth["dominant"][200:]
    assert right[right.index < turn].mean() < 0.2 and right[turn:].mean() > 0.9
    assert not fit(truth["q"][truth.index < turn]).labels.uncertain
    earlier = backtest(truth["q"][truth.index < turn], options).real_time
    assert earlier.equals(run.real_time[: len(earlier)])


def test_failed_windows_are_listed_and_bridged(q):
    frozen = q[:700].reset_index(drop=True)
    frozen[:150] = frozen[400:500] = 0.05
    run = backtest(frozen, BacktestOptions(start=100, window=100))
    assert set(run.failures["date"]) == {100, 500}
    assert run.failures["reason"].str.contains("constant").all()
    made = run.forecasts.dropna(subset="var").groupby("method")["date"]
    assert made.min()[["calibrated", "filtered"]].tolist() == [200, 100]
    assert made.size()["calibrated"] == 2 * 500
    with pytest.raises(InputError, match="No window"):
        backtest(frozen[:200], BacktestOptions(start=100))


def test_a_value_below_mu_is_listed_and_the_run_goes_on(q):
    odd = q[:600].copy()
    odd.iloc[450] = -1e4
    run = backtest(odd, BacktestOptions(start=400))
    assert set(run.below_mu["date"]) == {q.index[450]}
    assert np.isfinite(run.forecasts.query("method == 'calibrated'")[["var", "es"]]).all(axis=None)


def test_a_low_value_is_no_incident_to_the_estimator_that_censors_them(q):
    odd = q[:600].copy()
    odd.iloc[450] = -5
    assert backtest(odd, BacktestOptions(start=400, estimator="steady")).below_mu.empty


def test_a_one_source_model_has_no_dominance(q):
    run = backtest(q[:300], BacktestOptions(model="acf", estimator="penalised"))
    assert set(run.real_time["dominant"]) == {""}
    assert "delta0" not in run.drift
    assert run.grade in ("unclear", "poor")


def test_cancelling_stops_every_thread(q):
    def cancel(fraction, message):
        if fraction > 0:
            raise KeyboardInterrupt

    running = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        backtest(q, BacktestOptions(refit_every=1), cancel)
    assert threading.active_count() == running


@pytest.mark.parametrize(
    ("changes", "grade", "words"),
    [
        ({}, "good", "held up"),
        ({"kupiec_p": 0.01, "breaches": 99}, "poor", "understated the risk at 95% and 99%"),
        ({"kupiec_p": 0.01, "breaches": 0}, "mixed", "too cautious"),
        ({"loss_ratio": 1.2, "diebold_mariano_p": 0.01}, "mixed", "20.0% more error"),
        ({"shortfall_p": 0.01}, "good", "held up"),
        ({"shortfall_p": 0.003}, "mixed", "deeper than the expected shortfall"),
        ({"independence_p": 0.003}, "mixed", "not evenly spread"),
        ({"days": 80}, "unclear", "Too few forecasts"),
        ({"loss_ratio": np.inf, "diebold_mariano_p": 0.01}, "mixed", "over 1,000 times"),
    ],
)
def test_the_verdict_admits_each_kind_of_loss(result, changes, grade, words):
    passing = result.scores.assign(basel="green", **dict.fromkeys(result.scores.filter(regex="_p$"), 0.5))
    given, sentences = verdict(passing.assign(**changes))
    assert given == grade
    assert words in " ".join(sentences)


def test_the_forecast_survives_lehman(real_data):
    q = pd.read_csv(real_data / "maxima/us_financials.csv", index_col="date", parse_dates=True)["q"]
    scores = backtest(q[:"2011"], BacktestOptions(refit_every=250)).scores.set_index("method")
    assert (scores.loc["calibrated", "loss_ratio"] < 1.1).all()


def test_the_sp500_is_named_in_real_time_as_in_hindsight(real_data):
    q = pd.read_csv(real_data / "maxima/sp500.csv", index_col="date", parse_dates=True)["q"]
    run = backtest(q, BacktestOptions(refit_every=250))
    seen, hindsight = run.real_time.set_index("date")["dominant"], fit(q).paths["dominant"][1000:]
    assert (seen == hindsight).mean() > 0.9
    assert (seen[hindsight == "exopathic"] == "exopathic").mean() > 0.8
    assert run.drift["at_bound"].nunique() == 2  # the refits move between two peaks, and the names survive it
