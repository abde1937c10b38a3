import numpy as np
import pytest

from acaf_core.model import PRESETS, dynamics_of, fit, fit_record, likeness, relabel, restore_fit, simulate
from acaf_core.model.studies.recovery import is_swapped


def driving_variances(result):
    return dynamics_of(result).driving_terms(result.paths["q"])[1:].var(axis=1)


@pytest.fixture(scope="module")
def contested():
    """The second index has both the larger driving variance and the larger persistence, so the rules disagree."""
    params = {**PRESETS["sp500"].params, "gamma0": 0.9, "gamma1": 0.4, "gamma2": 0.3, "delta0": -0.2, "delta2": 0.7}
    return fit(simulate(params, 6000)["q"], labels="persistence")


def test_each_rule_orders_by_its_own_measure(contested):
    assert contested.params["delta1"] > contested.params["gamma1"]
    by_variance = relabel(contested, "variance")
    assert driving_variances(by_variance)[0] > driving_variances(by_variance)[1]
    assert by_variance.paths["alpha1"].equals(contested.paths["alpha2"])
    assert by_variance.std_errors["gamma3"] == contested.std_errors["delta3"]
    assert (contested.labels.rule, by_variance.labels.rule) == ("persistence", "variance")


def test_relabelling_equals_fitting_with_that_rule_and_can_be_undone(contested):
    relabelled, direct = relabel(contested, "variance"), fit(contested.paths["q"], labels="variance")
    assert dict(relabelled.params) == pytest.approx(dict(direct.params))
    errors = [np.array(list(one.sandwich_errors.values()), dtype=float) for one in (relabelled, direct)]
    np.testing.assert_allclose(*errors, rtol=1e-4)
    assert relabelled.labels.confidence == pytest.approx(direct.labels.confidence, abs=1e-4)
    assert relabelled.warnings == direct.warnings
    assert relabel(relabelled, "persistence").params == contested.params


def test_auto_takes_variance_where_it_is_clear_and_else_persistence(fitted):
    assert fit(simulate("btc", 4000)["q"]).labels.rule == "variance"
    assert relabel(fitted, "variance").labels.confidence < 0.975
    assert fitted.labels.rule == "persistence"


def test_auto_falls_back_on_the_level_when_neither_rule_can_tell():
    twins = {f"delta{i}": PRESETS["sp500"].params[f"gamma{i}"] for i in (1, 2, 3)}
    fits = (fit(simulate({**PRESETS["sp500"].params, **twins, "delta0": 0.45}, 2000, seed)["q"]) for seed in range(20))
    tied = next(result for result in fits if result.labels.rule == "level")
    assert (tied.paths["dominant"] == "endopathic").mean() > 0.5
    assert "labels_uncertain" in [warning.code for warning in tied.warnings]


def test_at_a_bound_auto_takes_the_names_of_the_penalised_fit():
    truth = simulate("sp500", 1000, seed=1)
    plain, penalised = (fit(truth["q"], estimator=estimator) for estimator in ("mle", "penalised"))
    assert "at_bound" in [warning.code for warning in plain.warnings]
    assert (plain.labels.rule, penalised.labels.rule) == ("penalised", "persistence")
    assert plain.labels.confidence == pytest.approx(penalised.labels.confidence, abs=0.01)
    assert not is_swapped(plain.paths, truth)


def test_a_penalised_fit_with_other_paths_lends_no_names():
    q = simulate("sp500", 1000, seed=6)["q"]
    plain, penalised = (fit(q, estimator=estimator) for estimator in ("mle", "penalised"))
    assert abs(likeness(dynamics_of(plain), dynamics_of(penalised), q)) < 0.5
    assert plain.labels.rule == "level" and plain.labels.uncertain


def test_likeness_turns_with_the_names(q, fitted):
    dynamics = dynamics_of(fitted)
    assert [likeness(dynamics, other, q) for other in (dynamics, dynamics.swapped())] == pytest.approx([1, -1])


@pytest.mark.parametrize("until", ["2008", "2011", "2016", "2019"])
def test_earlier_years_of_the_sp500_get_the_names_of_the_whole(real_maxima, until):
    q = real_maxima("sp500")
    early = fit(q[:until])
    assert likeness(dynamics_of(early), dynamics_of(fit(q)), q[:until]) > 0.5
    assert (early.paths["dominant"] == "exopathic").mean() < 0.2


@pytest.mark.parametrize("preset", PRESETS)
def test_auto_rarely_swaps_the_names(preset):
    samples = [simulate(preset, PRESETS[preset].days, seed) for seed in range(8)]
    assert sum(is_swapped(fit(truth["q"]).paths, truth) for truth in samples) <= 1


@pytest.mark.parametrize("rule", ["variance", "persistence"])
def test_a_refit_keeps_the_names_with_their_paths(contested, rule):
    q = contested.paths["q"]
    earlier = restore_fit(fit_record(fit(q[:5500], labels=rule)), q)
    refit = fit(q, previous=earlier)
    assert refit.labels.rule == "previous"
    assert not is_swapped(refit.paths, earlier.paths_on(q))


def test_a_previous_fit_with_one_source_lends_no_names(q, fitted):
    assert fit(q, previous=fit(q, "acf")).labels == fitted.labels


def test_constant_indices_are_named_by_the_papers_definition(q):
    one_constant, both_constant = fit(q, "static-endopathic"), fit(q, "accelerated-frechet")
    assert one_constant.labels.rule == "constant"
    assert np.ptp(one_constant.paths["alpha1"]) == 0 < np.ptp(one_constant.paths["alpha2"])
    assert both_constant.labels.rule == "smaller"
    assert (both_constant.paths["dominant"] == "endopathic").all()
