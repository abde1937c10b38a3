import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import acaf_core
from acaf_core import InputError
from acaf_core.model import (
    ESTIMATORS,
    MODELS,
    PRESETS,
    dynamics_of,
    estimate,
    fit,
    fit_record,
    paths_at,
    restore_fit,
    simulate,
)
from tests.model import oracle

STATES = ["sigma", "alpha1", "alpha2"]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("model", MODELS)
def test_every_variant_states_the_likelihood_and_paths_of_its_parameters(q, model, estimator):
    result, variant = fit(q[:700], model, estimator), MODELS[model]
    assert result.loglik == pytest.approx(oracle.loglik(result.params, q[:700], estimator == "steady"), abs=1e-6)
    paths = result.paths[STATES[: len(variant.moving)]]
    np.testing.assert_allclose(paths, oracle.paths(result.params, q[:700], estimator == "steady")[:-1], rtol=1e-8)
    for name in set(variant.names) - set(variant.estimated):
        assert (result.params[name], result.std_errors[name]) == (0, None)
    assert result.aic <= 2 * len(variant.estimated) - 2 * result.loglik
    assert estimator == "steady" or result.aic == pytest.approx(2 * len(variant.estimated) - 2 * result.loglik)
    if not variant.two_sources:
        assert "delta0" not in result.params
        assert result.paths["alpha2"].isna().all() and (result.paths["dominant"] == "").all()


def test_the_fit_finds_the_truth(fitted, truth):
    assert fitted.loglik > oracle.loglik(PRESETS["sp500"].params, truth["q"])
    assert np.log(fitted.paths[STATES]).corrwith(np.log(truth[STATES])).min() > 0.95


@settings(max_examples=8)
@given(st.floats(-12, 12), st.floats(-5, 5))
def test_units_and_origin_change_nothing_but_units_and_origin(q, fitted, log_unit, origin):
    unit = 10**log_unit
    moved = fit(unit * (q + origin))
    assert moved.loglik + len(q) * np.log(unit) == pytest.approx(fitted.loglik, abs=1e-5)
    np.testing.assert_allclose(moved.paths[STATES] / [unit, 1, 1], fitted.paths[STATES], rtol=1e-3)
    assert moved.params["mu"] / unit - origin == pytest.approx(fitted.params["mu"], rel=1e-3)
    assert moved.std_errors["delta3"] * unit == pytest.approx(fitted.std_errors["delta3"], rel=1e-2)


def test_the_same_values_give_the_same_fit_whatever_holds_them(q, fitted):
    for same in (q.to_numpy(), q.tolist(), q.to_frame(), q.to_numpy()[:, None], q.set_axis(q.index.astype(str))):
        assert fit_record(acaf_core.fit(same)) == fit_record(fitted)
    assert fitted.paths.index.equals(q.index)


def test_a_fit_cannot_be_changed(q):
    values = q[:300].copy()
    result = fit(values, "frechet")
    before = result.paths
    with pytest.raises(FrozenInstanceError):
        result.loglik = 0
    for mapping in (result.params, result.std_errors, result.sandwich_errors):
        with pytest.raises(TypeError):
            mapping["mu"] = 0
    handed_out = result.paths
    handed_out.iloc[0, 0] = values.iloc[1] = 99
    assert result.paths.equals(before)
    assert pickle.loads(pickle.dumps(result)).paths.equals(before)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("new", [0.05, -1e6, 1e300])
def test_new_days_leave_earlier_rows_bit_identical_and_the_paths_recover(q, fitted, new):
    longer = fitted.paths_on(np.r_[q, new, q[:300]])
    assert np.array_equal(longer[STATES][: len(q)], fitted.paths[STATES])
    assert np.isfinite(longer[STATES]).all(axis=None)
    np.testing.assert_allclose(longer[STATES].iloc[-1], fitted.paths[STATES].iloc[299])


def test_new_days_alone_are_refused(q):
    with pytest.raises(InputError, match="only new days"):
        fit(q[:300], "frechet").paths_on(q[300:])


@pytest.mark.parametrize("model", ["acaf", "acf"])
def test_one_step_agrees_with_the_recursion(q, model):
    dynamics = estimate(q[:500], model).dynamics
    states = dynamics.states(q)
    stepped = dynamics.step(states[:-1], q)
    for name in STATES:
        np.testing.assert_allclose(getattr(stepped, name), getattr(states, name)[1:], rtol=1e-12)


@pytest.mark.parametrize("model", ["acaf", "static-endopathic", "acf"])
def test_a_record_restores_the_same_fit(q, model):
    result = fit(q[:600], model)
    restored = restore_fit(json.loads(json.dumps(fit_record(result), allow_nan=False)), q)
    assert fit_record(restored) == fit_record(result)
    assert restored.paths.equals(result.paths)


def test_a_damaged_record_or_a_shortened_series_is_refused(q, fitted):
    with pytest.raises(InputError, match="damaged"):
        restore_fit({**fit_record(fitted), "params": {}}, q)
    with pytest.raises(InputError, match="4,000 days"):
        restore_fit(fit_record(fitted), q[:-1])


def test_the_light_estimate_matches_the_fit_cold_warm_and_in_threads(q, fitted):
    assert estimate(q).dynamics == dynamics_of(fitted)
    earlier = estimate(q[:3800]).dynamics
    with ThreadPoolExecutor(3) as pool:
        (warm,) = set(pool.map(lambda _: estimate(q, previous=earlier), range(6)))
    assert warm.converged and warm.loglik == pytest.approx(fitted.loglik, abs=1e-5)


def test_a_warm_start_survives_a_value_below_its_mu(q, fitted):
    longer = np.r_[q, fitted.params["mu"] - 0.01]
    assert estimate(longer, previous=dynamics_of(fitted)).loglik == pytest.approx(estimate(longer).loglik)


def test_progress_rises_and_can_cancel(q):
    seen = []
    fit(q[:300], progress=lambda fraction, message: seen.append(fraction))
    assert len(seen) > 20 and seen == sorted(seen) and seen[0] >= 0 and seen[-1] <= 1

    def cancel(fraction, message):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fit(q, progress=cancel)


def test_forty_thousand_days():
    result = fit(simulate("ge", 40_000)["q"])
    for name, value in PRESETS["ge"].params.items():
        assert abs(result.params[name] - value) < 4 * result.std_errors[name]


RAMP = np.linspace(1, 2, 200)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([], "only 0 days"),
        (RAMP[:99], "only 99 days"),
        (np.ones(200), "constant"),
        (np.arange(200) % 2, "only 2 different"),
        (np.r_[RAMP, np.nan], "missing or infinite, the first at row 200"),
        (pd.Series(RAMP, pd.date_range("2020", periods=200)[::-1]), "not in order"),
        (np.ones((200, 2)), "single series"),
        (pd.DataFrame({"a": RAMP, "b": RAMP}), "2 columns"),
        (["a"] * 200, "numbers"),
        ("prices.csv", "numbers"),
        (pd.date_range("2020", periods=200), "numbers"),
        (np.r_[RAMP, -999], "far below the rest"),
        (np.r_[RAMP, 1e200], "too extreme"),
        (RAMP + 1e6, "Subtract a constant"),
    ],
)
def test_bad_series_are_refused_with_the_cause(values, cause):
    with pytest.raises(InputError, match=cause):
        fit(values)


@pytest.mark.parametrize("option", ["model", "estimator", "labels"])
def test_an_unknown_option_lists_the_known_ones(q, option):
    with pytest.raises(InputError, match=r"'garch'\. Choose one of"):
        fit(q, **{option: "garch"})


def test_real_series_reach_their_best_known_likelihood(real_data, real_maxima):
    for name, models in json.loads((real_data / "optima.json").read_text()).items():
        for model, known in models.items():
            assert estimate(real_maxima(name), model).loglik >= known["at_least"], (name, model)


def test_the_papers_sp500_study_comes_out(real_maxima):
    q = real_maxima("sp500")
    paths = fit(q).paths
    assert np.log(paths[STATES]).corrwith(np.log(paths_at("sp500", q)[STATES])).min() > 0.99
    exopathic = paths.index[paths["dominant"] == "exopathic"]
    assert 60 <= len(exopathic) <= 100
    assert pd.Timestamp("2008-09") < exopathic[0] and exopathic[-1] < pd.Timestamp("2009-06")
