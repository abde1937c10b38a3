import numpy as np
import pytest

from acaf_core.model import PRESETS, fit, parameter_table, relabel, simulate, split_supported, suggests_penalised


def codes(result):
    assert all(warning.message.endswith(".") and warning.advice.endswith(".") for warning in result.warnings)
    return {warning.code for warning in result.warnings}


def test_a_long_series_from_the_model_raises_none_of_the_warnings(fitted):
    assert fitted.warnings == ()
    assert split_supported(fitted) and not suggests_penalised(fitted)


def test_short_sample(q):
    short = fit(q[:999], "acf")
    assert "short_sample" in codes(short) and suggests_penalised(short)
    assert not suggests_penalised(fit(q[:999], "acf", "penalised"))
    assert "short_sample" not in codes(fit(q[:1000], "acf"))


def test_one_source(one_source_params):
    q = simulate(one_source_params, 3000)["q"]
    result = fit(q)
    assert "one_source" in codes(result) and not split_supported(result)
    assert "one_source" in codes(relabel(result, "variance"))
    assert "one_source" not in codes(fit(q, "acf"))


def test_tail_not_identified():
    rng = np.random.default_rng(0)
    assert "tail_not_identified" in codes(fit(rng.normal(size=(2000, 20)).max(axis=1), "acf"))
    assert "tail_not_identified" not in codes(fit(rng.standard_t(4, size=(2000, 20)).max(axis=1), "acf"))


def test_infinite_mean():
    gumbel = np.random.default_rng(0).gumbel(size=2000)
    assert "infinite_mean" in codes(fit(np.exp(gumbel / 0.8), "frechet"))
    assert "infinite_mean" not in codes(fit(np.exp(gumbel / 1.3), "frechet"))


def test_poor_calibration(q):
    two_humps = q + 0.3 * np.random.default_rng(0).integers(2, size=len(q))
    assert "poor_calibration" in codes(fit(two_humps))


def test_at_bound_and_no_error_is_invented_there():
    # The scale swings against the last value, which the model cannot do, so the best weight is none.
    values = [1.0]
    for shock in np.random.default_rng(0).gumbel(size=2000):
        values.append(np.exp(shock / 4) / values[-1] ** 0.3)
    result = fit(values, "acf-static-tail")
    assert "at_bound" in codes(result) and suggests_penalised(result)
    assert "the scale σ does not move" in result.warnings[-1].message
    table = parameter_table(result)
    assert table.index[table["at_bound"]].tolist() == ["beta1", "beta2", "beta3"]
    assert table.loc[table["at_bound"], ["std_error", "sandwich_error", "low", "high"]].isna().all(axis=None)
    assert result.std_errors["gamma0"] > 0


def test_labels_uncertain_follows_the_rule_in_use(fitted):
    by_variance = relabel(fitted, "variance")
    assert codes(by_variance) == {"labels_uncertain"}
    assert codes(relabel(by_variance, "auto")) == set()


def test_not_converged(q):
    assert "not_converged" not in codes(fit(q[:500]))
    assert "not_converged" in codes(fit(np.arange(500.0)))  # no noise, so the likelihood has no top


def test_the_penalty_keeps_short_samples_off_the_bounds():
    samples = [simulate(preset, 400, seed)["q"] for preset in PRESETS for seed in range(4)]
    plain, penalised = (
        sum("at_bound" in codes(fit(q, estimator=how)) for q in samples) for how in ("mle", "penalised")
    )
    assert penalised < plain


@pytest.mark.parametrize(
    ("name", "since", "code"),
    [
        ("btc_binance", None, "at_bound"),
        ("btc_bitfinex", "2015-10-08", "one_source"),
        ("eurostoxx50", None, "poor_calibration"),
        ("nifty50", None, "poor_calibration"),
        ("us_financials", None, "infinite_mean"),
    ],
)
def test_the_known_troubles_of_real_series_are_found(real_maxima, name, since, code):
    assert code in codes(fit(real_maxima(name)[since:]))


def test_the_papers_own_series_raises_none(real_maxima):
    assert fit(real_maxima("sp500")).warnings == ()
