import json

import numpy as np
import pytest

from acaf_core.model import (
    PRESETS,
    diagnose,
    dynamics_of,
    estimate,
    fit,
    fit_record,
    is_degenerate,
    path_bands,
    prior_report,
    relabel,
    restore_fit,
    simulate,
)
from acaf_core.model.family.price_limits import price_limit
from tests.model import oracle

STATES = ["sigma", "alpha1", "alpha2"]


def codes(result):
    return {warning.code for warning in result.warnings}


def lower_index(result):
    return result.paths[["alpha1", "alpha2"]].min(axis=1).median()


@pytest.fixture(scope="module")
def steady(q):
    return fit(q, estimator="steady")


def test_it_finds_the_truth_and_passes_its_checks(steady, truth):
    assert np.log(steady.paths[STATES]).corrwith(np.log(truth[STATES])).min() > 0.95
    assert (steady.paths["dominant"] == truth["dominant"]).mean() > 0.98
    assert steady.labels.rule == "role" and steady.warnings == ()
    assert all(check.passed for check in diagnose(steady).checks)


def test_a_long_series_overrules_the_prior():
    result = fit(simulate("ge", 40_000)["q"], estimator="steady")
    report = prior_report(result).parameters
    for name, value in PRESETS["ge"].params.items():
        assert abs(result.params[name] - value) < 3 * result.std_errors[name]
    assert report["learnt"].min() > 0.8 and report["moved"].max() > 2


def test_units_and_origin_change_no_call(q, steady):
    moved = fit(1e4 * (q - 0.3), estimator="steady")
    np.testing.assert_allclose(moved.paths["p_exopathic"], steady.paths["p_exopathic"], atol=1e-4)


def test_a_rally_may_fall_below_mu_and_still_drives_the_paths(q, steady):
    rally = q.copy()
    rally.iloc[2000] = -0.25
    result = fit(rally, estimator="steady")
    assert rally.min() < result.params["mu"]
    assert lower_index(result) == pytest.approx(lower_index(steady), rel=0.25)
    assert result.loglik == pytest.approx(oracle.loglik(result.params, rally, steady=True), abs=1e-6)
    np.testing.assert_allclose(result.paths[STATES], oracle.paths(result.params, rally, steady=True)[:-1], rtol=1e-8)
    assert np.isfinite(path_bands(result)).all(axis=None)
    assert np.isfinite([check.p_value for check in diagnose(result).checks]).all()
    restored = restore_fit(json.loads(json.dumps(fit_record(result), allow_nan=False)), rally)
    assert restored.paths.equals(result.paths)


def test_the_chance_is_the_same_by_every_route_and_added_days_leave_it(q, steady):
    chance = steady.paths["p_exopathic"].to_numpy()
    assert np.array_equal(chance > 0.5, steady.paths["dominant"] == "exopathic")
    assert np.array_equal(steady.paths_on(np.r_[q, -1e6, 1e6])["p_exopathic"][: len(q)], chance)
    assert np.array_equal(path_bands(steady)["p_exopathic"][:-1], chance)
    warm = estimate(q, estimator="steady", previous=estimate(q[:3500], estimator="steady").dynamics)
    np.testing.assert_allclose(warm.p_exopathic(q)[:-1], chance, atol=1e-3)


def test_an_earlier_fit_changes_neither_the_estimate_nor_the_names(q, fitted, steady):
    for rule in ("variance", "persistence"):
        assert fit_record(fit(q, estimator="steady", previous=relabel(fitted, rule))) == fit_record(steady)


def test_another_rule_may_exchange_the_names_and_role_brings_them_back():
    by_role = fit(simulate("btc", 4000)["q"], estimator="steady")
    exchanged = relabel(by_role, "persistence")
    assert dynamics_of(exchanged) == dynamics_of(by_role).swapped()
    np.testing.assert_allclose(exchanged.paths["p_exopathic"], 1 - by_role.paths["p_exopathic"], atol=1e-6)
    assert relabel(exchanged, "auto").params == by_role.params


@pytest.mark.parametrize(("preset", "least", "most"), [("btc", 5, 6), ("sp500", 0, 0), ("ge", 0, 1)])
def test_the_prior_conflicts_only_with_the_papers_bitcoin(preset, least, most):
    fits = [fit(simulate(preset, PRESETS[preset].days, seed)["q"], estimator="steady") for seed in range(6)]
    assert least <= sum("prior_conflict" in codes(one) for one in fits) <= most


def test_it_warns_when_one_source_does_as_well(one_source_params):
    assert "one_source" in codes(fit(simulate(one_source_params, 3000)["q"], estimator="steady"))


def test_the_prior_report_counts_calls_and_gives_way_to_data(q, fitted, steady):
    short, long = prior_report(fit(q[:150], estimator="steady")), prior_report(steady)
    assert short.parameters["learnt"].mean() + 0.2 < long.parameters["learnt"].mean()
    assert long.calls["fit"].equals(steady.paths["dominant"] == "exopathic")
    assert f"would call {long.calls['prior'].sum()} of the 4,000 days" in long.finding
    assert prior_report(fitted) is None


def test_a_price_limit_is_named_and_leaves_the_steady_index_where_it_was(q, fitted, steady):
    capped = q.clip(upper=q.quantile(0.95))
    result, plain = fit(capped, estimator="steady"), fit(capped)
    assert "price_limit" in codes(result) & codes(plain)
    assert result.loglik == pytest.approx(oracle.loglik(result.params, capped, True, price_limit(capped).edge))
    assert lower_index(result) == pytest.approx(lower_index(steady), rel=0.15)
    assert lower_index(plain) > 5 * lower_index(fitted)
    assert is_degenerate(plain) and not is_degenerate(result) and not is_degenerate(fitted)


def test_a_limit_is_found_through_tick_rounding_and_a_few_days_beyond_it(q):
    rng, cap = np.random.default_rng(0), q.quantile(0.96)
    values = np.where((q > cap) & (rng.random(len(q)) > 0.1), cap * rng.normal(1, 0.004, len(q)), q)
    assert price_limit(values).loss == pytest.approx(cap, rel=0.005)


def test_rounding_and_repeated_errors_are_no_limit(q):
    splits = q.to_numpy().copy()
    splits[::100] = np.log(10)
    for values in (q, q.round(2), (q * 20).round(), (q * 8).round(), splits, np.linspace(0, 1, 2000)):
        assert price_limit(np.asarray(values)) is None


def test_only_the_chinese_market_has_a_limit(real_data, real_maxima):
    limits = {path.stem: price_limit(real_maxima(path.stem).to_numpy()) for path in (real_data / "maxima").iterdir()}
    assert [name for name, limit in limits.items() if limit] == ["china_a"]
    assert limits["china_a"].loss == pytest.approx(-np.log(0.9), rel=0.005)


def test_the_banks_need_it_and_get_their_crises(real_maxima):
    q = real_maxima("us_banks")
    paths = fit(q, estimator="steady").paths
    assert is_degenerate(fit(q))
    assert paths.index[paths["dominant"] == "exopathic"].year.isin([2008, 2009, 2020, 2023]).mean() > 0.9
