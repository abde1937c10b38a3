"""A draft on its way to being fitted."""

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, columns, empty_state, folded, folded_card, heading, notice, row, stack
from acaf_app.components.column_picker import column_picker
from acaf_app.components.controls import action_button, form, job_button, text, upload_zone
from acaf_app.components.job_strip import failure_notice
from acaf_app.components.series import describe_series
from acaf_app.locations import url
from acaf_app.sections.data.reading import download_card, maxima_card, options_card, reading_card, repairs_card
from acaf_app.sections.model.parameters import fit_fields
from acaf_app.sections.new.starting import yahoo_form
from acaf_app.services import jobs
from acaf_app.text.formats import day
from acaf_core import InputError
from acaf_core.data import ABOUT_COLUMNS, Reading, Repair
from acaf_core.model import RELIABLE_DAYS, fittable
from acaf_core.workspace import Analysis, unreviewed_suspects


def draft_view(draft: Analysis) -> Component:
    manifest, failure = draft.manifest, failure_notice(draft.id)
    discard = action_button("Discard", "discard", analysis=draft.id)
    is_download = bool(manifest.sources[0].download)
    if manifest.maxima is None:
        if jobs().records.active(draft.id):
            return stack(
                heading(manifest.name, None, discard),
                empty_state(
                    "Getting your data ready", "A preview appears here. You may leave this page; the overview lists it."
                ),
            )
        resume = job_button("Try again", "download" if is_download else "read", draft.id, look="small")
        stopped = notice("info", "The data has not been read.", "Try again, or discard it and start afresh.", resume)
        return stack(
            heading(manifest.name, None, discard),
            failure or stopped,
            download_card(draft, None),
            None if is_download else form(options_card(draft, None)),
            _start_again(draft),
        )
    reading = draft.reading
    doubts = [repair for repair in reading.repairs if repair.code in ABOUT_COLUMNS]
    return stack(
        heading(manifest.name, describe_series(draft), discard),
        failure,
        download_card(draft, draft.panel() if is_download else None),
        _start_again(draft) if manifest.sources[0].missing and len(manifest.sources) == 1 else None,
        _columns_card(draft, reading, doubts) if doubts else None,
        form(  # one form, so that Fit sees options that have been typed but not applied
            _fit_card(draft),
            _suspects_notice(draft),
            columns(reading_card(draft, reading), repairs_card(reading)),
            maxima_card(draft),
            options_card(draft, reading),
        ),
        None if doubts else _columns_card(draft, reading, doubts),
    )


def _columns_card(draft: Analysis, reading: Reading, doubts: list[Repair]) -> Component | None:
    if not reading.first_rows or draft.manifest.sources[0].download or draft.manifest.example:
        return None
    picker = column_picker(reading.first_rows, "read", draft.id, {"options": draft.manifest.options})
    if not doubts:
        return folded_card("Point at other columns", picker)
    return card("Are these the right columns?", *(notice("warn", "", f"{doubt}.") for doubt in doubts), picker)


def _start_again(draft: Analysis) -> Component:
    if request := draft.manifest.sources[0].download:
        return folded_card("Change the tickers or dates", yahoo_form(request, draft.id))
    return card("Or start again", upload_zone(url("uploads"), "Drop other files here, or choose them"))


def _fit_card(draft: Analysis) -> Component:
    try:
        fittable(draft.q)
    except InputError as error:
        return stack(notice("bad", "This cannot be fitted yet.", str(error)), _accumulate(draft))
    is_short = len(draft.q) < RELIABLE_DAYS
    advice = f"With under {RELIABLE_DAYS:,} days, the fit will be rough. " if is_short else ""
    fields = stack(
        row(
            text("name", "Name", draft.manifest.name, w=380),
            action_button("Fit the model", "fit_draft", look="primary", analysis=draft.id),
            className="bottom",
        ),
        folded("Model options", html.Div(fit_fields(), className="fields wide")),
    )
    return card("Ready to fit", fields, lead=f"{advice}Check below that the data was read as you meant.")


def _accumulate(draft: Analysis) -> Component | None:
    if not draft.manifest.sources[0].download:
        return None
    is_on = draft.manifest.refresh_daily
    switch = action_button(
        "Stop the daily refresh" if is_on else "Refresh every day",
        "refresh_daily",
        look="small",
        analysis=draft.id,
        on=not is_on,
    )
    title = "This is refreshed every day." if is_on else "Downloads can accumulate here."
    return notice(
        "info",
        title,
        "It stays on the overview, and can be fitted once it is long enough.",
        job_button("Refresh now", "refresh", draft.id, look="small"),
        switch,
    )


def _suspects_notice(draft: Analysis) -> Component | None:
    if not (found := unreviewed_suspects(draft)):
        return None
    named = "; ".join(f"{one.ticker} on {day(one.stamp)}" for one in found[:3])
    return notice(
        "info",
        "Some large losses may be data errors,",
        f"such as {named}. They are kept for now. After the fit, review them on the Data page.",
    )
