"""A fit in words and tables, and the form that asks for one."""

from typing import Any

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, notice, stack, table
from acaf_app.components.controls import choice
from acaf_app.components.series import terms_of
from acaf_app.text.formats import NOTHING, Terms, figure, fixed
from acaf_core.model import ESTIMATORS, LABEL_RULES, MODELS, STEADY, Fit, FitWarning, estimator_named, parameter_table
from acaf_core.workspace import Analysis

MODEL_TITLES = {name: variant.title for name, variant in MODELS.items()}
RULE_NAMES = {
    "previous": "kept from the earlier fit",
    "variance": "variance",
    "persistence": "persistence",
    "penalised": "as in the penalised fit",
}


def fit_fields(model: str = "acaf", estimator: str = STEADY.name) -> list[Component]:
    return [
        choice("model", "Model", MODEL_TITLES, model),
        choice("estimator", "Estimator", dict(ESTIMATORS), estimator),
        choice("labels", "How the two risks are named", dict(LABEL_RULES), "auto"),
    ]


def warning_notice(warning: FitWarning, *actions: Any) -> Component:
    return notice("warn", warning.message, warning.advice, *actions)


def fit_title(fit: Fit) -> str:
    return f"{MODEL_TITLES[fit.model]}, {estimator_named(fit.estimator).tag}"


def fit_lead(analysis: Analysis) -> str:
    fit, terms = analysis.fit, terms_of(analysis)
    since = len(analysis.q) - fit.n
    lead = f"{fit_title(fit)}. Fitted on {terms.periods(fit.n)}"
    return lead + (f"; {since:,} added since. " if since > 0 else ". ") + naming(fit)


def naming(fit: Fit) -> str:
    labels = fit.labels
    if labels.confidence is None or labels.rule not in RULE_NAMES:
        return labels.reason
    sureness = "over 99%" if labels.confidence > 0.99 else f"{int(100 * labels.confidence)}%"
    return f"{labels.reason} Rule: {RULE_NAMES[labels.rule]}; confidence {sureness}."


def parameter_summary(fit: Fit) -> Component:
    """The estimates alone, a row for each recursion."""
    variant, values = MODELS[fit.model], list(fit.params.values())
    names = (
        ["Scale σ (β)", "Endopathic α₁ (γ)", "Exopathic α₂ (δ)"]
        if variant.two_sources
        else ["Scale σ (β)", "Tail index α (γ)"]
    )
    rows = [
        [name, *(figure(value) if moves or not i else NOTHING for i, value in enumerate(values[4 * row : 4 * row + 4]))]
        for row, (name, moves) in enumerate(zip(names, variant.moving, strict=True))
    ]
    rows.append(["Floor μ", figure(fit.params["mu"]), "", "", ""])
    return table(["Path", "Level₀", "Memory₁", "Reaction₂", "Curvature₃"], rows, "lrrrr", label="Parameters")


def parameters_card(fit: Fit, terms: Terms) -> Component:
    source = "are the posterior's" if estimator_named(fit.estimator).by_role else "follow the paper"
    lead = (
        f"Standard errors {source}; sandwich errors hold even if the model is not quite right. Intervals use the "
        "larger. The half-life is how long a shock takes to fade by half."
    )
    return card("Parameters", parameter_details(fit, terms), lead=lead)


def parameter_details(fit: Fit, terms: Terms) -> Component:
    rows = [
        [
            html.Strong(row.symbol),
            row.meaning,
            figure(row.estimate),
            badge("at its bound", "warn") if row.at_bound else interval(row.low, row.high),
            figure(row.std_error, 2),
            figure(row.sandwich_error, 2),
            "" if pd.isna(row.half_life) else f"{fixed(row.half_life, 1)} {terms.period}s",
        ]
        for row in parameter_table(fit).itertuples()
    ]
    headings = ["Name", "What it does", "Estimate", "95% interval", "Standard error", "Sandwich error", "Half-life"]
    return table(headings, rows, "llrrrrr", label="Parameters")


def interval(low: float, high: float) -> str:
    return NOTHING if pd.isna(low) else f"{figure(low)} to {figure(high)}"


def equations(fit: Fit) -> Component:
    """The fitted model, with its numbers in place."""
    variant, values = MODELS[fit.model], list(fit.params.values())
    states = [("σ", ""), ("α", "1,"), ("α", "2,")] if variant.two_sources else [("σ", ""), ("α", "")]

    def at(symbol: str, subscript: str) -> list[Any]:
        return [symbol, html.Sub(subscript)]

    def shock(source: str) -> list[Any]:
        return [*at("Y", f"{source}t"), html.Sup(["1/", *at("α", f"{source}t")])]

    shocks = ["max(", *shock("1,"), ", ", *shock("2,"), ")"] if variant.two_sources else shock("")
    lines = [[*at("Q", "t"), f" = {figure(fit.params['mu'])} + ", *at("σ", "t"), " · ", *shocks]]
    for row, (symbol, source) in enumerate(states):
        level, memory, reaction, curvature = map(figure, values[4 * row : 4 * row + 4])
        parts = ["log ", *at(symbol, f"{source}t"), f" = {level}"]
        if variant.moving[row]:
            parts += [f" + {memory} log ", *at(symbol, f"{source}t−1"), f" {'+' if row else '−'} {reaction} "]
            parts += [f"exp(−{curvature} ", *at("Q", "t−1"), ")"]
        lines.append(parts)
    return stack(*(html.P(parts) for parts in lines), className="tight equations")
