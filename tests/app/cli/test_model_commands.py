import io
import json

import pandas as pd
import pytest

from acaf_app.cli import main
from acaf_core.model import MODELS, PRESETS, simulate
from tests.model import oracle


@pytest.fixture
def acaf(capsys):
    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


@pytest.fixture
def maxima(tmp_path, acaf):
    file = tmp_path / "maxima.csv"
    file.write_text(acaf("simulate", "--preset", "ge", "--days", 900, "--seed", 2))
    return file


def table(text):
    return pd.read_csv(io.StringIO(text))


def test_simulate_prints_dates_and_exact_values(maxima):
    printed = table(maxima.read_text())
    assert printed.columns.tolist() == ["date", "q"] and printed["date"][0] == "2000-01-03"
    assert printed["q"].tolist() == simulate("ge", 900, 2)["q"].tolist()


@pytest.mark.parametrize("model", ["acaf", "static-endopathic", "acf", "frechet"])
def test_fit_prints_json_and_writes_paths(acaf, maxima, tmp_path, model):
    result = json.loads(acaf("fit", maxima, "--model", model, "--json", "--paths", tmp_path / "paths.csv"))
    paths = table((tmp_path / "paths.csv").read_text())
    assert (result["model"], result["n"]) == (model, 900)
    assert result["loglik"] == pytest.approx(oracle.loglik(result["params"], paths["q"]))
    assert result["std_errors"].keys() == result["params"].keys()
    assert result["labels"].keys() == {"rule", "confidence"}
    assert result["warnings"][-1]["code"] == "short_sample"
    assert paths.columns[:6].tolist() == ["date", "q", "sigma", "alpha1", "alpha2", "dominant"]
    assert paths["date"].equals(table(maxima.read_text())["date"])


def test_fit_explains_itself_in_words(acaf, maxima):
    text = acaf("fit", maxima, "--estimator", "penalised", "--labels", "persistence")
    assert "Penalised" in text and "fades more slowly" in text and "Warning (short_sample)" in text


@pytest.mark.parametrize("model", MODELS)
def test_the_steady_estimator_fits_every_variant_with_errors_and_bands(acaf, maxima, tmp_path, model):
    printed = acaf("fit", maxima, "--model", model, "--estimator", "steady", "--json", "--paths", tmp_path / "p.csv")
    result, paths = json.loads(printed), table((tmp_path / "p.csv").read_text())
    assert result["loglik"] == pytest.approx(oracle.loglik(result["params"], paths["q"], steady=True))
    assert all(result["std_errors"][name] > 0 for name in MODELS[model].estimated)
    assert [row["parameter"] for row in result["prior"]["parameters"]] == list(MODELS[model].estimated)
    assert paths["alpha1"].between(paths["alpha1_low"], paths["alpha1_high"], "neither").all()
    assert paths["p_exopathic"].notna().all() == MODELS[model].splits_risk
    assert result["prior"]["exopathic_days"]["fit"] == (paths["p_exopathic"] > 0.5).sum()


def test_a_fit_can_be_simulated_from_and_changed(acaf, maxima, tmp_path):
    printed = acaf("fit", maxima, "--json")
    (tmp_path / "fit.json").write_text(printed)
    got = table(acaf("simulate", "--params", tmp_path / "fit.json", "--set", "gamma2=0.5", "--days", 20, "--truth"))
    expected = simulate({**json.loads(printed)["params"], "gamma2": 0.5}, 20)
    assert got["alpha1"].tolist() == expected["alpha1"].tolist()


def test_bad_input_gets_a_message_and_status_2(acaf, maxima, tmp_path):
    assert "not a JSON object" in acaf("simulate", "--params", maxima, status=2)
    assert "equals sign" in acaf("simulate", "--set", "mu", status=2)
    assert "whole number" in acaf("study", "recovery", "--days", 5, status=2)
    assert "no folder" in acaf("fit", maxima, "--paths", tmp_path / "absent" / "paths.csv", status=2)
    maxima.write_text(acaf("simulate", "--days", 60))
    assert "only 60 days" in acaf("fit", maxima, status=2)


@pytest.mark.parametrize(
    ("words", "name", "rows"),
    [
        ("recovery --days 300 --preset btc", "paths", 300),
        ("wrong-model --days 300", "acf_data", 300),
        ("monte-carlo --sizes 200 300 --runs 2 --estimator penalised", "table", 26),
        ("factor --sizes 10 --runs 20", "distances", 3),
        ("labels --runs 2", "table", 3),
        ("estimators --days 200 --runs 2", "table", 9),
        ("price-limit --days 300 --runs 2", "table", 12),
    ],
)
def test_each_study_prints_the_same_finding_as_text_and_json(acaf, words, name, rows):
    result = json.loads(acaf("study", *words.split(), "--json"))
    assert len(result[name]) == rows
    assert " ".join(acaf("study", *words.split()).split()).endswith(result["finding"])


def test_the_published_study_scores_the_papers_parameters_on_the_input(acaf, maxima):
    result = json.loads(acaf("study", "published", maxima, "--preset", "ge", "--json"))
    figures = pd.DataFrame(result["figures"]).set_index("figure")
    expected = oracle.loglik(PRESETS["ge"].params, table(maxima.read_text())["q"])
    assert figures.loc["log-likelihood", "published"] == pytest.approx(expected)
    assert figures.loc["log-likelihood", "fitted"] > expected
    assert figures.loc["highest α2", "paper"] == 16.15


def test_values_that_the_papers_parameters_rule_out_leave_its_likelihood_empty(acaf, tmp_path):
    (simulate("ge", 300)["q"] - 0.1).to_csv(tmp_path / "low.csv")
    result = json.loads(acaf("study", "published", tmp_path / "low.csv", "--preset", "ge", "--json"))
    (row,) = (row for row in result["figures"] if row["figure"] == "log-likelihood")
    assert row["published"] is None and row["fitted"] > 0


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[" * 100_000, "not a JSON object"),
        (json.dumps({**PRESETS["ge"].params, "mu": 10**400}), "not a finite number"),
        ('{"params": {"mu": null}}', "No value was given"),
    ],
    ids=["nested", "overflowing", "incomplete"],
)
def test_a_bad_parameter_file_gets_a_message_and_status_2(acaf, tmp_path, content, cause):
    (tmp_path / "params.json").write_text(content)
    assert cause in acaf("simulate", "--params", tmp_path / "params.json", status=2)
