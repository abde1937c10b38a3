"""What the model page shows: the parameter table, diagnostics, the comparison of variants and the GARCH check."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from acaf_core import InputError
from acaf_core.model import (
    MODELS,
    compare_variants,
    diagnose,
    dynamics_of,
    fit,
    mean_garch_volatility,
    news_impact,
    parameter_table,
    simulate,
    volatility_correlation,
)


def test_the_parameter_table(fitted, q):
    table = parameter_table(fitted)
    assert table["estimate"].to_dict() == fitted.params
    assert table["estimate"].between(table["low"], table["high"]).all()
    assert table.loc["delta1", "estimate"] ** table.loc["delta1", "half_life"] == pytest.approx(0.5)
    assert table.filter(regex="[123]$", axis=0)["low"].min() >= 0
    assert parameter_table(fit(q, "frechet")).index.tolist() == ["beta0", "gamma0", "mu"]


def test_a_larger_loss_raises_the_scale_and_lowers_the_indices(fitted, q):
    curves = news_impact(fitted)
    assert (curves["q"].min(), curves["q"].max()) == (q.min(), q.max())
    assert curves["sigma"].is_monotonic_increasing
    assert curves["alpha1"].is_monotonic_decreasing and curves["alpha2"].is_monotonic_decreasing


def test_the_right_model_passes_its_checks_and_they_agree_with_scipy(fitted, q):
    result, pit = diagnose(fitted), dynamics_of(fitted).states(q)[:-1].cdf(q)
    assert all(check.passed for check in result.checks)
    assert result.checks[0].p_value == pytest.approx(stats.kstest(pit, "uniform", method="asymp").pvalue)
    assert result.checks[1].p_value == pytest.approx(stats.chisquare(np.histogram(pit, 20, (0, 1))[0]).pvalue)
    assert result.qq["observed"].between(result.qq["low"], result.qq["high"]).mean() > 0.8
    assert result.qq["observed"].iloc[-1] == pytest.approx(-np.log(1 - pit.max()))


def test_a_static_model_is_caught_missing_the_memory(q):
    result = diagnose(fit(q, "frechet"))
    assert not result.checks[3].passed and "misses a pattern" in result.checks[3].verdict
    assert result.autocorrelation["level"][0] > result.autocorrelation["high"][0]


def test_the_comparison_recommends_the_model_that_made_the_data(q, fitted):
    comparison = compare_variants(q)
    logliks = comparison.table.set_index("model")["loglik"]
    assert comparison.recommended == "acaf" and set(logliks.index) == set(MODELS)
    assert logliks["acaf"] == pytest.approx(fitted.loglik, abs=1e-5)
    assert logliks[["accelerated-frechet", "static-tails", "static-endopathic", "acaf"]].is_monotonic_increasing
    np.testing.assert_allclose(comparison.acf_paths["alpha"], fit(q, "acf").paths["alpha1"], rtol=1e-3)


def test_the_comparison_sees_no_split_in_one_source(one_source_params):
    comparison = compare_variants(simulate(one_source_params, 3000)["q"], models=["acaf", "frechet"])
    assert comparison.recommended == "acf" and "no grounds" in comparison.recommendation


def test_mean_garch_volatility_tracks_the_true_one_and_skips_unusable_columns():
    days, rng = pd.bdate_range("2020", periods=1200), np.random.default_rng(0)
    true = pd.Series(0.01 * np.exp(np.sin(np.arange(1200) / 80)), days)
    returns = pd.DataFrame({name: true * rng.normal(size=1200) for name in "abc"}).assign(flat=0.0, empty=np.nan)
    returns.loc[days[:300], "a"] = np.nan
    volatility = mean_garch_volatility(returns)
    assert (volatility / true).median() == pytest.approx(1, abs=0.15)
    assert volatility_correlation(true[100:], volatility) > 0.9
    assert volatility_correlation(true * 0 + 1, volatility) is None
    with pytest.raises(InputError, match="longer history"):
        mean_garch_volatility(returns[:50])
