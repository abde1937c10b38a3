import numpy as np
import pytest

from acaf_core import InputError
from acaf_core.model import PRESETS, studies


def test_recovery_sets_truth_beside_estimate():
    result = studies.recovery_study("btc", 3000)
    assert result.parameters.set_index("parameter")["truth"].to_dict() == PRESETS["btc"].params
    assert not result.swapped
    assert np.log(result.paths["alpha1"]).corr(np.log(result.paths["true_alpha1"])) > 0.95


def test_recovery_fits_the_variant_that_the_parameters_describe(one_source_params):
    truths = studies.recovery_study({**one_source_params, "gamma2": 0, "gamma0": 0.21}, 1000).parameters
    assert truths["parameter"].tolist() == ["beta0", "beta1", "beta2", "beta3", "gamma0", "mu"]
    assert truths["truth"][4] == pytest.approx(0.21 / 0.15)


def test_acf_understates_the_tail_index_of_two_source_data(one_source_params):
    data = studies.wrong_model_study(days=3000).acaf_data
    assert (data["alpha"] < data["true_alpha1"]).mean() > 0.9
    with pytest.raises(InputError, match="two risks"):
        studies.wrong_model_study(one_source_params)


def test_monte_carlo_summarises_its_estimates_beside_the_papers():
    seen = []
    result = studies.monte_carlo_study(sizes=[2000, 300], runs=6, progress=lambda done, _: seen.append(done))
    table = result.table.set_index(["days", "parameter"])
    assert table.loc[(2000, "beta1"), ["truth", "paper_mean", "paper_sd"]].tolist() == [0.787, 0.781, 0.043]
    assert table.loc[300, "paper_mean"].isna().all()
    estimates = result.estimates.query("days == 2000 and parameter == 'beta1'")["estimate"]
    assert table.loc[(2000, "beta1"), "sd"] == pytest.approx(estimates.std())
    assert result.summary["coverage"].iloc[-1] > 0.75
    assert len(seen) == 12 and seen == sorted(seen)


def test_maxima_approach_their_limit_in_a_factor_market():
    distances = studies.factor_study([20, 2000], runs=600).distances.set_index(["stocks", "case"])
    assert (distances.loc[2000, "distance"] < distances.loc[20, "distance"]).all()
    assert distances.loc[2000, "distance_daily"].max() < 0.08


@pytest.mark.parametrize("options", [{"sizes": []}, {"sizes": [50]}, {"runs": 1}, {"seed": -1}, {"estimator": "x"}])
def test_bad_study_options_are_refused(options):
    with pytest.raises(InputError):
        studies.monte_carlo_study(**options)
