"""The morning's list of analyses. It reads only their summaries, and draws one page of them, so 200 open at once."""

from collections import Counter
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge, muted, notice, row, small_print, status_badge, table
from acaf_app.components.controls import action_button, form, link_button, text
from acaf_app.components.series import terms_of
from acaf_app.figures.data_charts import sparkline
from acaf_app.locations import analysis_url, url
from acaf_app.services import jobs
from acaf_app.text.formats import NOTHING, counted, day, portion, source_words
from acaf_core.risk import STATUS_FROM, Attention, status
from acaf_core.workspace import Analysis, Broken, Damaged, is_live

PAGE_ROWS = 25
MOST_ALERTS = 2  # the rest are on the monitor
Ranked = list[tuple[Analysis, Attention]]


def tally(ranked: Ranked) -> str:
    """The whole list in a line."""
    states = Counter(_state(analysis) for analysis, _ in ranked)
    parts = [
        f"{states[state]:,} {state}" for state in (*STATUS_FROM, "too early", "stale", "historical") if states[state]
    ]
    unread = sum(analysis.manifest.unread_alerts for analysis, _ in ranked)
    alerts = f"{counted(unread, 'unread alert')}." if unread else "No unread alerts."
    return f"{', '.join(parts)}. {alerts} What most needs a look comes first."


def search_box() -> Component:
    named = attributes(aria_label="Search the analyses")
    return dmc.TextInput(id="search", placeholder="Search", value="", debounce=150, w=220, **named)


def analyses_list(ranked: Ranked, page: str = "", search: str = "") -> list[Any]:
    """A search looks through every page."""
    wanted = search.strip().casefold()
    found = [pair for pair in ranked if wanted in pair[0].manifest.name.casefold()]
    if not found:
        return [muted("No analysis has that in its name.")]
    pages = -(-len(found) // PAGE_ROWS)
    number = min(max(int(page[:6]), 1), pages) if page.isdecimal() and not wanted else 1
    shown = found[(number - 1) * PAGE_ROWS : number * PAGE_ROWS]
    busy = {job.subject for job in jobs().records.active()}
    headings = ["Analysis", "Status", "Last day's worst", "Next 99% forecast", "Its recent path", "Dominant risk"]
    rows = [_row(analysis, attention, analysis.id in busy) for analysis, attention in shown]
    listing = table([*headings, "Unread alerts", ""], rows, "lllllllr", label="Analyses")
    if pages == 1:
        return [listing]
    if wanted:
        return [listing, muted(f"The first {PAGE_ROWS} of {len(found):,} matches. Type more of the name.")]
    first = (number - 1) * PAGE_ROWS + 1
    turning = row(
        link_button("Previous", url(page=str(number - 1)), "small") if number > 1 else None,
        link_button("Next", url(page=str(number + 1)), "small") if number < pages else None,
    )
    return [
        listing,
        row(muted(f"{first:,} to {first + len(shown) - 1:,} of {len(found):,}"), turning, className="spread"),
    ]


def _state(analysis: Analysis) -> str:
    if not is_live(analysis):
        return "historical"
    return "stale" if analysis.is_stale else analysis.summary.outlook.status or "too early"


def _row(analysis: Analysis, attention: Attention, is_busy: bool) -> list[Any]:
    summary, name = analysis.summary, analysis.manifest.name
    tags = [badge("Simulated", "info")] * bool(analysis.manifest.example) + [badge("Working", "info")] * is_busy
    call = summary.outlook.call if summary.names_a_risk else None
    return [
        [
            row(dcc.Link(name, href=analysis_url(analysis.id), className="name"), *tags),
            small_print(f"To {day(summary.outlook.as_of)}"),
        ],
        _status(analysis, attention),
        _last_worst(analysis),
        _forecast(analysis),
        html.Img(src=sparkline(summary.recent_forecasts, height=30), alt="The recent forecasts", className="sparkline"),
        badge(call.capitalize(), call) if call else muted("Not named"),
        _alerts(analysis),
        row(
            action_button("Rename", "show_rename", look="quiet", hint=name, analysis=analysis.id),
            action_button("Delete", "delete", look="quiet", hint=name, analysis=analysis.id),
            className="end",
        ),
    ]


def _status(analysis: Analysis, attention: Attention) -> list[Any]:
    """A status that has run out is told in words, since its colour would call for action today."""
    now, before = analysis.summary.outlook.status, status(analysis.summary.previous_percentile)
    state = _state(analysis)
    if state in ("stale", "historical"):
        mark = badge(state.capitalize(), "warn" if state == "stale" else "")
        return [row(mark, historical_button(analysis)), small_print(f"It ended {now}.") if now else None]
    change = None
    if now and before and now != before:
        change = html.Span(f"{'▲' if STATUS_FROM[now] > STATUS_FROM[before] else '▼'} was {before}", className="small")
    return [row(status_badge(now), change), None if analysis.manifest.unread_alerts else small_print(attention.reason)]


def historical_button(analysis: Analysis) -> Component | None:
    """Offered where it would change something: for stale data, and to take the mark back."""
    manifest = analysis.manifest
    if not (manifest.historical or analysis.is_stale):
        return None
    label = "Mark as live" if manifest.historical else "Mark as historical"
    return action_button(
        label, "mark_historical", look="quiet", hint=manifest.name, analysis=analysis.id, on=not manifest.historical
    )


def _last_worst(analysis: Analysis) -> list[Any]:
    summary, terms = analysis.summary, terms_of(analysis)
    value, breadth = summary.outlook.last_value, summary.outlook.breadth
    source = source_words(summary.last_source)
    words: Any = "No fall" if terms.is_loss and value <= 0 else [html.Strong(terms.value(value)), " ", source]
    if breadth is not None:
        detail = f"{portion(breadth) + ' of names' if breadth else 'No name'} fell unusually far"
    else:
        detail = terms.worst.capitalize() + ("" if terms.period == "day" else f" of the {terms.period}")
    return [html.Div(words), small_print(detail)]


def _forecast(analysis: Analysis) -> list[Any]:
    forecast, terms = analysis.summary.outlook.var99, terms_of(analysis)
    now, change = terms.value(forecast.value), NOTHING
    if forecast.value is not None and forecast.change is not None:
        before = terms.value(forecast.value - forecast.change)
        change = "Unchanged" if before == now else f"{'▲' if forecast.change > 0 else '▼'} from {before}"
    return [
        html.Div([html.Strong(now), f" in {terms.bar.replace('-', ' ')}s" if terms.interval and terms.bar else ""]),
        small_print(change),
    ]


def _alerts(analysis: Analysis) -> Component | None:
    if not analysis.manifest.unread_alerts:
        return None
    try:
        unread = [alert for alert in analysis.manifest.alerts if not alert.read]
    except Damaged as damage:
        return small_print(str(damage))
    keys, name = [alert.key for alert in unread], analysis.manifest.name
    done = action_button("Mark as read", "read_alerts", look="quiet", hint=name, analysis=analysis.id, keys=keys)
    lines = [small_print(f"{day(alert.date)}: {alert.message}") for alert in unread[: -MOST_ALERTS - 1 : -1]]
    return html.Div([row(badge(f"{len(unread):,} new", "bad"), done), *lines], role="note")


def broken_notice(broken: Broken) -> Component:
    delete = action_button("Delete analysis", "delete", look="small", hint=broken.name, analysis=broken.id)
    return notice("bad", f"{broken.name} has a stored file that cannot be used.", broken.cause, delete)


def rename_form(analysis: Analysis) -> Component:
    name = analysis.manifest.name
    return form(
        text("name", "Name", name, **attributes(data_autofocus=True)),
        action_button("Save", "rename", look="primary", analysis=analysis.id, seen=name),
    )
