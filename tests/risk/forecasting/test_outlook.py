import json
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest

from acaf_core import InputError
from acaf_core.model import MODELS, fit
from acaf_core.risk import episodes, forecast_history, horizon_losses, outlook, what_if

CALIBRATED = ["var95", "es95", "var99", "es99"]


def assert_sound(pinned, q):
    history = forecast_history(pinned, q)
    made = history[CALIBRATED].iloc[21:]
    assert np.isfinite(made).all(axis=None)
    for low, high in [("var95", "es95"), ("var99", "es99"), ("var95", "var99"), ("es95", "es99")]:
        assert (made[low] <= made[high] + 1e-12 * made[high].abs()).all()
    now = outlook(pinned, q, history)
    json.dumps(asdict(now), allow_nan=False)
    week, month = horizon_losses(pinned, q)
    assert now.var95.value <= week.var95 <= month.var95 <= month.var99 < np.inf
    return now


def test_added_days_change_no_earlier_forecast(pinned, q):
    whole = forecast_history(pinned, q).drop(columns="q")
    for days in (1200, 1201, 1437):
        pd.testing.assert_frame_equal(
            forecast_history(pinned, q[:days]).drop(columns="q"), whole[: days + 1], check_exact=True, check_freq=False
        )


def test_the_plain_forecast_is_the_models_quantile(pinned, q):
    history = forecast_history(pinned, q)
    ratio = history["sigma"] / (history["plain_var99"] - pinned.params["mu"])
    assert np.exp(-(ratio ** history["alpha1"]) - ratio ** history["alpha2"]).to_numpy() == pytest.approx(0.99)


def test_the_outlook_reads_tomorrows_row(pinned, q):
    history, now = forecast_history(pinned, q), outlook(pinned, q)
    *earlier, tomorrow = history["es99"].dropna()
    assert (now.as_of, now.last_value) == (str(q.index[-1].date()), q.iloc[-1])
    assert (now.es99.value, now.es99.change) == (tomorrow, tomorrow - earlier[-1])
    assert now.es99.percentile == pytest.approx(100 * np.mean(np.array(earlier) < tomorrow))


def test_dominance_is_dated_like_its_episode(pinned, q):
    spell = episodes(pinned.paths_on(q).drop(columns="p_exopathic")).query("length > 3").iloc[-1]
    first = q.index.get_loc(spell["start"])
    eve, inside = (outlook(pinned, q, forecast_history(pinned, q)[: first + days + 1]) for days in (0, 3))
    assert (eve.dominant, eve.dominant_since, eve.dominant_days) == ("exopathic", None, 0)
    assert (inside.dominant_since, inside.dominant_days) == (str(spell["start"].date()), 3)


def test_what_if_is_the_outlook_once_that_day_has_happened(pinned, q):
    assert what_if(pinned, q[:-1], q.iloc[-1]) == outlook(pinned, q)
    now = outlook(pinned, q)
    losses = (0.05, 1.01 * now.var95.value, 1.01 * now.var99.value)
    assert [what_if(pinned, q, loss).last_breach for loss in losses] == [None, 0.95, 0.99]
    assert what_if(pinned, q, 0.6).var99.change > 0


@pytest.mark.parametrize("loss", [np.nan, np.inf, None, "ten"])
def test_what_if_needs_a_number(pinned, q, loss):
    with pytest.raises(InputError, match="finite number"):
        what_if(pinned, q, loss)


@pytest.mark.parametrize("model", MODELS)
def test_every_variant_forecasts_from_a_hundred_days(q, model):
    now = assert_sound(fit(q[:100], model), q[:100])
    assert (now.dominant is not None) == (now.exopathic_share.value is not None) == MODELS[model].splits_risk


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("shock", [-50.0, 0.0, 50.0])
def test_absurd_days_do_not_explode_the_forecast(pinned, q, shock):
    shocked = q.copy()
    shocked.iloc[-5:] = shock
    assert assert_sound(pinned, shocked).var95.value < 2 * max(abs(shock), q.max())


@pytest.mark.parametrize(("factor", "shift"), [(1, -0.08), (1, -5), (100, 280)])
def test_series_around_below_or_far_above_zero_are_covered(q, factor, shift):
    moved = (factor * q + shift).reset_index(drop=True)
    pinned = fit(moved[:800])
    assert assert_sound(pinned, moved).as_of == 1599
    assert 0.03 < forecast_history(pinned, moved)[800:-1].eval("q > var95").mean() < 0.07


def test_forecasts_follow_the_unit(pinned, q):
    in_percent = forecast_history(fit(100 * q[:1200]), 100 * q)
    pd.testing.assert_frame_equal(in_percent[CALIBRATED], 100 * forecast_history(pinned, q)[CALIBRATED], rtol=1e-4)


@pytest.mark.parametrize("spacing", ["B", "D", "W-FRI", "MS", "ME", "YS"])
def test_tomorrow_keeps_the_series_rhythm(pinned, q, spacing):
    days = pd.date_range("2000-01-03", periods=201, freq=spacing)
    assert forecast_history(pinned, q[:200].set_axis(days[:-1])).index[-1] == days[-1]


def test_a_shortfall_that_does_not_exist_is_not_invented(q):
    heavy = fit(np.random.default_rng(0).pareto(0.7, 500), "frechet")
    now = assert_sound(heavy, heavy.paths["q"])
    assert now.alpha1.value < 1
    assert now.plain_es99 == replace(now.es99, value=None, change=None, percentile=None)
    assert now.alpha1.percentile == 50


def test_horizons_match_theory_on_independent_days():
    q = pd.Series(10 + np.random.default_rng(0).random(3000))
    pinned = fit(q[:2000], "frechet", "steady")
    # Any one day's scale follows the noise of its last week, so take many days.
    found = pd.DataFrame(asdict(loss) for day in range(2000, 3000, 50) for loss in horizon_losses(pinned, q[:day]))
    for days, median in found.groupby("days")["median"].mean().items():
        assert median == pytest.approx(10 + 0.5 ** (1 / days), abs=0.06)
    assert horizon_losses(pinned, q) == horizon_losses(pinned, q)


def test_too_few_days_of_any_size_give_no_forecast():
    q = pd.Series(np.r_[np.zeros(90), np.arange(1, 11)])
    pinned = fit(q, "frechet")
    assert outlook(pinned, q).var95.value is None
    assert horizon_losses(pinned, q) == ()


@pytest.mark.parametrize("shock", [50.0, 1e6])
def test_even_the_plain_forecast_is_never_infinite(pinned, q, shock):
    shocked = q.copy()
    shocked.iloc[-40:] = shock
    history = forecast_history(pinned, shocked)
    assert not np.isinf(history.filter(regex="var9|es9")).any(axis=None)
    assert history["plain_var99"].notna().all()
