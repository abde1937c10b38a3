"""`acaf fit`: price files or maxima to a fitted model."""

import argparse
import json
import textwrap
from pathlib import Path

import pandas as pd

from acaf_app.cli.inputs import add_input_arguments, read_maxima
from acaf_app.text.fits import fit_json
from acaf_core import InputError
from acaf_core.model import (
    ESTIMATORS,
    LABEL_RULES,
    MODELS,
    Fit,
    dynamics_of,
    fit,
    parameter_table,
    path_bands,
    prior_report,
    split_supported,
)

_HEADINGS = {
    "estimate": "estimate",
    "std_error": "std. error",
    "sandwich_error": "sandwich",
    "low": "95% from",
    "high": "to",
    "half_life": "half-life",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    models = f"one of {', '.join(MODELS)} (default: acaf)"
    parser.add_argument("--model", choices=MODELS, default="acaf", metavar="MODEL", help=models)
    parser.add_argument("--estimator", choices=ESTIMATORS, default="mle", help="steady is the one to monitor with")
    parser.add_argument("--labels", choices=LABEL_RULES, default="auto", help="the rule that names the two risks")
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument("--paths", type=Path, metavar="FILE", help="write each day's σ, α₁ and α₂ to this CSV file")


def run(arguments: argparse.Namespace) -> None:
    if arguments.paths and not arguments.paths.parent.is_dir():
        raise InputError(f"--paths: there is no folder {arguments.paths.parent}. Create it, or choose another.")
    q = read_maxima(arguments)["q"]
    fitted = fit(q, arguments.model, arguments.estimator, arguments.labels)
    if arguments.paths:
        _daily(fitted).to_csv(arguments.paths, index_label="date", lineterminator="\n")
    print(json.dumps(fit_json(fitted), indent=2, allow_nan=False) if arguments.json else _as_text(fitted))


def _daily(fitted: Fit) -> pd.DataFrame:
    paths = fitted.paths.drop(columns="p_exopathic")  # it comes with the bands, and after them
    states = dynamics_of(fitted).states(paths["q"])[:-1]
    bands = {name: column.to_numpy()[:-1] for name, column in path_bands(fitted).items()}
    shares = {"exopathic_share": states.tail_share(), "exopathic_attribution": states.attribution(paths["q"])}
    return paths.assign(**bands, **shares)


def _as_text(fitted: Fit) -> str:
    table = parameter_table(fitted)
    shown = table[list(_HEADINGS)].rename(columns=_HEADINGS).rename_axis(None)
    if table["at_bound"].any():
        shown[""] = table["at_bound"].map({True: "at a bound", False: ""})
    paragraphs = []
    if fitted.labels.confidence is not None:
        paragraphs.append(f"{fitted.labels.reason} Confidence in the names: {fitted.labels.confidence:.0%}.")
    elif MODELS[fitted.model].splits_risk:
        paragraphs.append(fitted.labels.reason)
    if report := prior_report(fitted):
        shown["prior"], shown["moved (s.d.)"] = report.parameters["prior"], report.parameters["moved"].round(1)
        paragraphs.append(report.finding)
    if split_supported(fitted):
        days = (fitted.paths["dominant"] == "exopathic").sum()
        paragraphs.append(f"Exopathic risk dominates on {days:,} of the {fitted.n:,} days.")
    paragraphs += [f"Warning ({warning.code}): {warning.message} {warning.advice}" for warning in fitted.warnings]
    heading = (
        f"{MODELS[fitted.model].title}. {ESTIMATORS[fitted.estimator]}.\n"
        f"{fitted.n:,} days, log-likelihood {fitted.loglik:.3f}, AIC {fitted.aic:.1f}, BIC {fitted.bic:.1f}"
    )
    body = shown.to_string(float_format="{:.4g}".format, na_rep="-", col_space=10)
    return "\n\n".join([heading, body, *(textwrap.fill(paragraph, 100) for paragraph in paragraphs)])
