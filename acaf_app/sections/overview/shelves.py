"""The overview's lesser lists: what is not fitted yet, and what was deleted."""

from dash.development.base_component import Component

from acaf_app.components.blocks import card, folded_card, muted, row, table
from acaf_app.components.controls import action_button, link_button
from acaf_app.components.series import terms_of
from acaf_app.locations import draft_url
from acaf_app.services import jobs, workspace
from acaf_app.text.formats import moment
from acaf_core.model import FEWEST_DAYS
from acaf_core.workspace import DRAFTS, TRASH, TRASH_DAYS, Analysis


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
