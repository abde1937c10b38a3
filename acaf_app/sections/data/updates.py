"""Keeping an analysis current: adding days, and what each addition did."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, folded, muted, notice, row, small_print, stack, table
from acaf_app.components.controls import action_button, job_button, upload_zone
from acaf_app.components.series import terms_of
from acaf_app.locations import url
from acaf_app.sections.data.notices import sources_link
from acaf_app.text.formats import counted, day, moment
from acaf_core.data import HOLE, some
from acaf_core.workspace import Analysis, Source

MOST_LISTED = 30


def add_days_form(analysis: Analysis) -> Component:
    promise = (
        f"The data ends on {day(analysis.q.index[-1])}. New days run through the present fit. Late prices fill "
        "their gaps, and you are asked before a stored price is replaced."
    )
    refresh = (
        job_button("Refresh from Yahoo", "refresh", analysis.id) if analysis.manifest.sources[0].download else None
    )
    overlap = small_print("Include the last two stored days, so that a dividend or a split is not taken for a fall.")
    return stack(
        muted(promise),
        refresh,
        upload_zone(url("uploads", analysis.id), "Drop the newer files here, or choose them"),
        overlap,
    )


def overlap_notice(analysis: Analysis) -> Component | None:
    source = analysis.manifest.sources[-1]
    if not _differs(source) or source.replaces_overlap:
        return None
    details = sources_link(analysis, "See the differences")
    return notice("warn", "The days last added differ from the stored ones.", "The stored ones are in use.", details)


def caution_notice(analysis: Analysis) -> Component | None:
    """A job's message is soon gone, and a scheduled one has no reader. Holes have a notice of their own."""
    report = analysis.manifest.sources[-1].report or {}
    cautions = [caution for caution in report.get("cautions", ()) if not caution.startswith(HOLE)]
    return (
        notice("warn", "Check the days last added.", " ".join(cautions), sources_link(analysis)) if cautions else None
    )


def _differs(source: Source) -> bool:
    return bool(source.report and (source.report["disagreeing"] or source.report.get("unused")))


def sources_card(analysis: Analysis) -> Component:
    first, *later = analysis.manifest.sources
    rows = [
        _source_row(analysis, source, is_first=source is first) for source in [*later[: -MOST_LISTED - 1 : -1], first]
    ]
    lead = (
        f"The latest {MOST_LISTED} of {len(later):,} additions, and the first source."
        if len(later) > MOST_LISTED
        else None
    )
    return html.Div(
        card(
            "Where the data came from",
            table(["Added", "Source", "What it did", ""], rows, "lllr", label="Sources"),
            lead=lead,
        ),
        id="sources",
    )


def source_name(source: Source) -> str:
    if source.download:
        return f"Yahoo, {counted(len(source.tickers), 'ticker')}"
    return ", ".join(source.files) + (
        f" and {source.file_count - len(source.files):,} more" if source.file_count > len(source.files) else ""
    )


def _source_row(analysis: Analysis, source: Source, *, is_first: bool) -> list[Any]:
    notes: list[Any] = [html.P(note) for note in (source.report["notes"] if source.report else ["Began the analysis."])]
    if source.missing:
        notes.append(html.P([badge("Incomplete", "warn"), f" Yahoo did not give {some(list(source.missing))}."]))
    actions = []
    if source.report and source.report["disagreeing"]:
        value = terms_of(analysis).value
        cases = [
            [c["ticker"], day(c["stamp"]), value(c["stored"]), value(c["newer"])]
            for c in source.report["disagreements"]
        ]
        notes.append(
            folded(
                "The largest differences",
                table(["Ticker", "Date", "Earlier", "Newer"], cases, "llrr", label="Differences", tall=True),
            )
        )
    if _differs(source):
        notes.append(html.Strong(f"In use now: the {'newer' if source.replaces_overlap else 'earlier'} values."))
        label, change = (
            ("Use the earlier values", "keep") if source.replaces_overlap else ("Use the newer values", "replace")
        )
        actions.append(job_button(label, "revise", analysis.id, look="small", source=source.id, change=change))
    if not is_first:
        actions.append(
            action_button(
                "Remove",
                "show_remove_source",
                look="quiet",
                hint=f"days added {moment(source.added)}",
                analysis=analysis.id,
                source=source.id,
            )
        )
    return [
        html.Span(moment(source.added), className="nowrap"),
        source_name(source),
        notes,
        row(*actions, className="end"),
    ]


def remove_source_form(analysis: Analysis, source: str) -> Component:
    warning = muted(
        "The days that this upload or download added leave the analysis. This cannot be undone, except by adding "
        "them again."
    )
    return stack(warning, job_button("Remove these days", "revise", analysis.id, source=source, change="remove"))
