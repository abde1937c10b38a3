"""An analysis's fits: refitting, comparing with an earlier one, and going back to it."""

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, columns, graph, muted, row, table
from acaf_app.components.controls import action_button, form, job_button, link_button, reason_field
from acaf_app.figures.model_charts import refit_chart
from acaf_app.locations import url
from acaf_app.sections.model.parameters import fit_fields, fit_title
from acaf_app.text.formats import figure, fixed, moment, percent
from acaf_core.model import parameter_table
from acaf_core.workspace import Analysis

MOST_LISTED = 30


def refit_form(analysis: Analysis) -> Component:
    fit = analysis.fit
    promise = "The present fit is kept, so that you can compare and go back."
    refit = job_button("Refit", "fit", analysis.id)
    return form(muted(promise), *fit_fields(fit.model, fit.estimator), reason_field(), refit)


def refit_actions(analysis: Analysis) -> Component:
    earlier = analysis.earlier_fit
    return row(
        earlier and _compare_link(analysis, earlier, "Compare with the earlier fit"),
        earlier and _use_button(analysis, earlier, "Undo, and use it"),
        action_button("Refit…", "show_refit", look="small", analysis=analysis.id),
    )


def fits_card(analysis: Analysis) -> Component:
    rows = []
    for saved in analysis.manifest.saved("fit")[: -MOST_LISTED - 1 : -1]:
        fit = analysis.fit_of(saved.id)
        actions = row(
            _compare_link(analysis, saved.id, "Compare"), _use_button(analysis, saved.id, "Use"), className="end"
        )
        counts = [f"{fit.n:,}", len(saved.exclusions), fixed(fit.loglik, 1), len(fit.warnings)]
        state = badge("In use", "info") if saved.id == analysis.manifest.fit else actions
        rows.append([moment(saved.made), fit_title(fit), fit.labels.rule, *counts, state])
    headings = ["Made", "Model", "Named by", "Length", "Exclusions", "Log-likelihood", "Warnings", ""]
    refit = action_button("Refit…", "show_refit", look="small", analysis=analysis.id)
    lead = "New days run through the fit in use, so history stays as it was until you choose to refit."
    lead += " A steady fit's log-likelihood is censored, and compares only with another steady fit's."
    return card("Fits of this analysis", table(headings, rows, "lllrrrrr", label="Fits"), lead=lead, aside=refit)


def comparison_with(analysis: Analysis, fit_id: str) -> Component | None:
    if not fit_id or fit_id == analysis.manifest.fit:
        return None
    fit, other = analysis.fit, analysis.fit_of(fit_id)
    paths, other_paths = fit.paths_on(analysis.q), other.paths_on(analysis.q)
    rows = [
        [html.Strong(one.symbol), figure(other.params.get(one.Index)), figure(one.estimate)]
        for one in parameter_table(fit).itertuples()
    ]
    same = (paths["dominant"] == other_paths["dominant"]).mean()
    return card(
        "The fit in use against another",
        columns(
            graph(refit_chart(paths, other_paths), "Two fits compared"),
            table(["Parameter", "Other fit", "In use"], rows, "lrr", label="Parameters of both fits"),
            layout="chart-left",
        ),
        lead=f"Run over today's data, they name the same dominant risk {percent(same, 1)} of the time.",
        aside=_use_button(analysis, fit_id, "Use the other fit"),
    )


def _compare_link(analysis: Analysis, fit_id: str, label: str) -> Component:
    return link_button(label, url("analysis", analysis.id, "model", compare=fit_id), "quiet")


def _use_button(analysis: Analysis, fit_id: str, label: str) -> Component:
    return action_button(label, "use_fit", look="quiet", analysis=analysis.id, fit=fit_id, seen=analysis.manifest.fit)
