"""What each study found."""

from collections.abc import Callable
from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import (
    badge,
    captioned,
    card,
    columns,
    empty_state,
    folded,
    graph,
    notice,
    row,
    stack,
    table,
)
from acaf_app.components.controls import action_button, job_button, link_button
from acaf_app.components.job_strip import failure_notice
from acaf_app.figures import lab_charts as charts
from acaf_app.locations import url
from acaf_app.sections.lab.forms import STUDY_FORMS
from acaf_app.sections.model.parameters import interval, warning_notice
from acaf_app.services import jobs
from acaf_app.text.formats import figure, fixed, moment, percent
from acaf_core.model import PRESETS, SYMBOLS, FitWarning, estimator_named
from acaf_core.workspace import LabRun

Result = dict[str, Any]
AGAINST_THE_PRIOR = (
    "In this fit exopathic risk rules the calm. The steady prior expects the opposite, and so swaps the names."
)


def run_view(run: LabRun) -> Component:
    result = run.result()
    if result is not None:
        return stack(notice("info", f"{run.title}, simulated.", result["finding"]), *VIEWS[run.study](result))
    if jobs().records.active(run.id):
        return empty_state("Running", "The result appears here. You may leave this page; the run is listed below.")
    again = job_button("Run it again", "study", run.id, look="plain")
    return failure_notice(run.id) or empty_state("This run has no result", "It was cancelled, or it failed.", again)


def runs_card(runs: list[LabRun]) -> Component | None:
    running = {job.subject for job in jobs().records.active()}
    rows = [
        [
            STUDY_FORMS[run.study].title,
            run.title,
            moment(run.made),
            _state(run, running),
            row(
                link_button("Open", url("lab", run=run.id), "quiet"),
                action_button("Remove", "remove_run", look="quiet", run=run.id),
                className="end",
            ),
        ]
        for run in runs
    ]
    return (
        card("Runs", table(["Study", "Parameters", "Started", "State", ""], rows, "llllr", label="Runs", tall=True))
        if runs
        else None
    )


def _state(run: LabRun, running: set[str]) -> Component:
    if run.is_done:
        return badge("Done", "good")
    return badge("Running", "info") if run.id in running else badge("No result")


def _recovery(result: Result) -> list[Component]:
    rows = [
        [
            html.Strong(one.symbol),
            figure(one.truth),
            figure(one.estimate),
            interval(one.low, one.high),
            badge("Yes", "good") if one.low <= one.truth <= one.high else badge("No", "warn"),
        ]
        for one in result["parameters"].itertuples()
    ]
    chart = graph(charts.recovery_chart(result["paths"]), "Truth against estimate")
    parameters = table(["Name", "Truth", "Estimate", "95% interval", "Holds it"], rows, "lrrrr", label="Parameters")
    return [
        *(warning_notice(FitWarning(**warning)) for warning in result["warnings"]),
        columns(
            card("Truth against estimate", chart, lead="With 95% bands."),
            card("Parameters", parameters),
            layout="wide-left",
        ),
    ]


def _wrong_model(result: Result) -> list[Component]:
    titles = {"acaf_data": "AcF fitted to data with two risks", "acf_data": "AcAF fitted to data with one risk"}
    return [card(title, graph(charts.wrong_model_chart(result[name]), title)) for name, title in titles.items()]


def _monte_carlo(result: Result) -> list[Component]:
    found, estimates = result["table"], result["estimates"]
    overall = [
        [f"{one.days:,}", *map(percent, (one.coverage, one.swapped, one.at_bound))]
        for one in result["summary"].itertuples()
    ]
    headings = ["Days", "Intervals that hold the truth", "Names swapped", "A parameter at its bound"]
    boxes = [
        graph(
            charts.spread_chart(estimates[estimates["parameter"] == name], SYMBOLS[name], truth), f"Estimates of {name}"
        )
        for name, truth in found.groupby("parameter", sort=False)["truth"].first().items()
    ]
    longest = found["days"].max()
    tables = [
        folded(f"{days:,} days", _estimates(rows), is_open=days == longest) for days, rows in found.groupby("days")
    ]
    robust = "The robust spread ignores the few wild estimates that inflate a standard deviation."
    return [
        card("How often the fit is right", table(headings, overall, "lrrr", label="Summary")),
        card("How the estimates scatter", html.Div(boxes, className="quarters"), lead="The dashed line is the truth."),
        card("Beside the paper's table", *tables, lead=robust),
    ]


def _estimates(rows: Any) -> Component:
    shown = {"truth": "Truth", "mean": "Mean", "paper_mean": "Paper's mean", "median": "Median", "sd": "S.d."}
    shown |= {"robust_sd": "Robust spread", "paper_sd": "Paper's s.d."}
    cells = [
        [html.Strong(SYMBOLS[one["parameter"]]), *(fixed(one[name], 3) for name in shown), percent(one["coverage"])]
        for one in rows.to_dict("records")
    ]
    return table(["Parameter", *shown.values(), "Coverage"], cells, "l" + "r" * 8, label="Estimates")


def _factor(result: Result) -> list[Component]:
    printed = "The common factor has a standard deviation of 1, which swamps the stocks' own noise."
    daily = "With a common factor the size of a real day's market move, the limit is reached much sooner."
    return [
        _convergence(result, "With the factor as the paper prints it", printed, ""),
        _convergence(result, "With a factor of daily size", daily, "_daily"),
    ]


def _convergence(result: Result, title: str, lead: str, suffix: str) -> Component:
    plots = [
        captioned(
            f"Noise: {case}",
            graph(charts.factor_chart(dict(list(curves.groupby("stocks"))), f"empirical{suffix}"), f"{title}, {case}"),
        )
        for case, curves in result["curves"].groupby("case", sort=False)
    ]
    distances = result["distances"]
    gaps = distances.pivot(index="stocks", columns="case", values=f"distance{suffix}")[distances["case"].unique()]
    rows = [[f"{stocks:,} stocks", *(fixed(gap, 3) for gap in gaps.loc[stocks])] for stocks in gaps.index]
    shown = table(["Largest gap from the limit", *gaps.columns], rows, "lrrr", label=title)
    return card(title, columns(*plots), shown, lead=lead)


def _estimators(result: Result) -> list[Component]:
    shares = {"quantile_error": "Error of the 99% quantile", "at_bound": "Fits at a bound", "swapped": "Names swapped"}
    shares |= {"wrong_days": "Days named wrongly", "prior_conflict": "Warned of a conflict"}
    headings = ["Estimator", "Error of log α", *shares.values()]
    cards = []
    for preset, found in result["table"].groupby("preset", sort=False):
        rows = [
            [_estimator(one["estimator"]), fixed(one["alpha_error"]), *(percent(one[name], 1) for name in shares)]
            for one in found.to_dict("records")
        ]
        title, lead = PRESETS[preset].title, AGAINST_THE_PRIOR if preset == "btc" else None
        cards.append(card(title, table(headings, rows, "lrrrrrr", label=title), lead=lead))
    return cards


def _price_limit(result: Result) -> list[Component]:
    found = result["table"]
    rows = [
        [
            percent(capped),
            *(f"{figure(one.alpha)} (× {figure(one.ratio)})" for one in fits.itertuples()),
            percent(fits["detected"].mean()),
        ]
        for capped, fits in found.groupby("capped")
    ]
    headings = ["Days at the limit", *map(_estimator, found["estimator"].unique()), "Fits that warn of a limit"]
    title = "The lower tail index"
    lead = "Its typical value, and in brackets its ratio to that of the same series with no limit. Nearer 1 is better."
    return [card(title, table(headings, rows, "lrrrr", label=title), lead=lead)]


def _estimator(name: str) -> str:
    return estimator_named(name).tag.capitalize()


VIEWS: dict[str, Callable[[Result], list[Component]]] = {
    "recovery": _recovery,
    "wrong-model": _wrong_model,
    "monte-carlo": _monte_carlo,
    "factor": _factor,
    "estimators": _estimators,
    "price-limit": _price_limit,
}
