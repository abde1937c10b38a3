"""The overview's lists."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge, card, folded_card, muted, notice, row, small_print, table
from acaf_app.components.controls import action_button, form, link_button, text
from acaf_app.components.series import terms_of
from acaf_app.figures.data_charts import sparkline
from acaf_app.locations import analysis_url, draft_url
from acaf_app.services import jobs, workspace
from acaf_app.text.formats import NOTHING, day, moment, share
from acaf_core.model import FEWEST_DAYS
from acaf_core.risk import Attention
from acaf_core.workspace import DRAFTS, TRASH, TRASH_DAYS, Analysis, Broken

URGENCY = ((60, "Look now", "bad"), (20, "Watch", "warn"), (10, "Stale", ""), (0, "Calm", "good"))


def search_box() -> Component:
    return dmc.TextInput(id="search", placeholder="Search", w=240, **attributes(aria_label="Search the analyses"))


def analyses_card(ranked: list[tuple[Analysis, Attention]]) -> Component:
    busy = {job.subject for job in jobs().records.active()}
    rows = [_row(analysis, attention, analysis.id in busy) for analysis, attention in ranked]
    headings = [
        "Analysis",
        "Attention",
        "Dominant risk",
        "Exopathic share",
        "99% level",
        "Its recent path",
        "As of",
        "",
    ]
    nothing = html.P("No analysis has that in its name.", id="no-match", className="muted", hidden=True)
    return html.Section([table(headings, rows, "lllrrllr", label="Analyses"), nothing], id="analyses", className="card")


def _row(analysis: Analysis, attention: Attention, is_busy: bool) -> list[Any]:
    summary, name = analysis.summary, analysis.manifest.name
    outlook, splits = summary.outlook, summary.is_split_supported
    label, tone = next((label, tone) for lowest, label, tone in URGENCY if attention.score >= lowest)
    tags = [
        badge("Simulated", "info") if analysis.manifest.example else None,
        " ",
        badge("Working", "info") if is_busy else None,
    ]
    return [
        [dcc.Link(name, href=analysis_url(analysis.id), className="name"), " ", *tags],
        [badge(label, tone), small_print(attention.reason)],
        badge(outlook.dominant.capitalize(), outlook.dominant) if splits and outlook.dominant else muted("No split"),
        share(outlook.exopathic_share.value) if splits else NOTHING,
        html.Strong(terms_of(analysis).value(outlook.var99.value)),
        html.Img(
            src=sparkline(summary.recent_forecasts, height=30), alt="The recent 99% forecasts", className="sparkline"
        ),
        html.Span(day(outlook.as_of), className="nowrap"),
        row(
            action_button("Rename", "show_rename", look="quiet", hint=name, analysis=analysis.id),
            action_button("Delete", "delete", look="quiet", hint=name, analysis=analysis.id),
            className="end",
        ),
    ]


def broken_notice(broken: Broken) -> Component:
    delete = action_button("Delete", "delete", look="small", hint=broken.name, analysis=broken.id)
    return notice("bad", f"{broken.name} cannot be opened.", broken.cause, delete)


def drafts_card() -> Component | None:
    """A draft whose reading has failed is left out unless it awaits an answer: it is no half-made analysis."""
    records, rows = jobs().records, []
    for draft in sorted(workspace().readable(DRAFTS), key=lambda one: one.manifest.created, reverse=True):
        failure = records.failure(draft.id)
        if draft.manifest.maxima or records.active(draft.id) or (failure and failure.remedies):
            discard = action_button("Discard", "discard", look="quiet", hint=draft.manifest.name, analysis=draft.id)
            rows.append(
                [
                    draft.manifest.name,
                    moment(draft.manifest.created),
                    _draft_state(draft),
                    row(link_button("Continue", draft_url(draft.id), "small"), discard, className="end"),
                ]
            )
    return (
        card("Not fitted yet", table(["Data", "Brought in", "So far", ""], rows, "lllr", label="Not fitted yet"))
        if rows
        else None
    )


def _draft_state(draft: Analysis) -> str:
    if draft.manifest.maxima is None:
        return "Not read yet"
    days = terms_of(draft).periods(len(draft.q))
    days += f" of the {FEWEST_DAYS} needed" if len(draft.q) < FEWEST_DAYS else ""
    return days + (", refreshed daily" if draft.manifest.refresh_daily else "")


def trash_card() -> Component | None:
    rows = [
        [one.manifest.name, action_button("Restore", "restore", look="quiet", hint=one.manifest.name, analysis=one.id)]
        for one in workspace().readable(TRASH)
    ]
    kept = muted(f"Kept for {TRASH_DAYS} days, or less if the disk fills up.")
    return (
        folded_card(f"Deleted ({len(rows)})", kept, table(["Analysis", ""], rows, "lr", label="Deleted"))
        if rows
        else None
    )


def rename_form(analysis: Analysis) -> Component:
    name = analysis.manifest.name
    return form(
        text("name", "Name", name, **attributes(data_autofocus=True)),
        action_button("Save", "rename", look="primary", analysis=analysis.id, seen=name),
    )
