"""The steady fit beside the paper's maximum likelihood, and how much of it is the prior's."""

from functools import lru_cache

import numpy as np
import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, columns, graph, stack, table
from acaf_app.components.controls import job_button
from acaf_app.figures.model_charts import calls_chart
from acaf_app.text.formats import NOTHING, figure, fixed, percent
from acaf_core.model import MLE, MODELS, STEADY, Fit, PriorReport, estimator_named, fit, prior_report
from acaf_core.workspace import Analysis

FAR = 2  # prior standard deviations
NAMES = ("Steady", "The paper's")


def prior_cards(analysis: Analysis) -> Component:
    steady, plain = (_fit_by(estimator.name, analysis.fit) for estimator in (STEADY, MLE))
    report = prior_report(steady)
    assert report is not None
    lead = (
        "The steady fit starts from a prior: what the two risks look like in sixteen real markets. That is why its "
        "names hold as days are added, and it is also a thumb on the scale. The paper's maximum likelihood has none."
    )
    chart = _chart(analysis.fit.paths.index, steady, plain, report)
    outline = stack(_outline(analysis, steady, plain), html.P(report.finding), chart)
    moves = "A move is in standard deviations of the prior. The data's share is how much of its doubt they removed."
    return columns(
        card("How much is the data, and how much the prior?", outline, lead=lead),
        card("How far the data moved each parameter", _parameters(report, plain), lead=moves),
    )


def _fit_by(estimator: str, in_use: Fit) -> Fit:
    if estimator_named(in_use.estimator) is estimator_named(estimator):
        return in_use
    return _fresh_fit(in_use.paths["q"].to_numpy().tobytes(), in_use.model, estimator)


@lru_cache(maxsize=8)
def _fresh_fit(values: bytes, model: str, estimator: str) -> Fit:
    return fit(np.frombuffer(values), model, estimator)


def _outline(analysis: Analysis, steady: Fit, plain: Fit) -> Component:
    def column(one: Fit) -> list[object]:
        paths = one.paths
        days = int((paths["dominant"] == "exopathic").sum())
        use = job_button("Use", "fit", analysis.id, look="quiet", model=one.model, estimator=one.estimator)
        return [
            f"{days:,} ({percent(days / one.n)})" if MODELS[one.model].splits_risk else NOTHING,
            fixed(paths[["alpha1", "alpha2"]].min(axis=1).median(), 1),
            len(one.warnings) or "None",
            badge("In use", "info") if one is analysis.fit else use,
        ]

    titles = ["Exopathic days", "Typical lower tail index", "Warnings", "Fit"]
    rows = zip(titles, column(steady), column(plain), strict=True)
    return table(["Same days, two estimators", *NAMES], rows, "lrr", label="The two estimators")


def _chart(index: pd.Index, steady: Fit, plain: Fit, report: PriorReport) -> Component | None:
    if not MODELS[steady.model].splits_risk:
        return None
    chances = {name: _chance(one) for name, one in zip(NAMES, (steady, plain), strict=True)}
    chances["Prior alone"] = report.calls["prior"].to_numpy(dtype=float)
    title = "The chance that exopathic risk dominates"
    return html.Div([html.H3(title), graph(calls_chart(pd.DataFrame(chances, index)), title)])


def _chance(one: Fit) -> np.ndarray:
    """A fit without standard errors has only its call to give."""
    paths = one.paths
    return paths["p_exopathic"].fillna((paths["dominant"] == "exopathic").astype(float)).to_numpy()


def _parameters(report: PriorReport, plain: Fit) -> Component:
    rows = [
        [
            html.Strong(one.symbol),
            figure(one.prior),
            figure(one.estimate),
            figure(plain.params[one.Index]),
            badge(fixed(one.moved, 1), "warn") if one.moved > FAR else fixed(one.moved, 1),
            percent(one.learnt),
        ]
        for one in report.parameters.itertuples()
    ]
    headings = ["Name", "Prior", *NAMES, "Moved", "Data's share"]
    return table(headings, rows, "lrrrrr", label="Parameters under the prior and the two estimators")
