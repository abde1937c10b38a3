"""What the comparison shows: where the stress is, the strips, who moved first and the episodes."""

from typing import Any

import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, card, folded, graph, muted, notice, row, small_print, table
from acaf_app.components.context import events_button, overlay_menu
from acaf_app.components.series import terms_of
from acaf_app.figures.compare_charts import strips_chart
from acaf_app.sections.compare.choosing import Selection, span_links
from acaf_app.sections.guide import explained
from acaf_app.services import workspace
from acaf_app.text.formats import counted, day, p_value, source_words
from acaf_core import InputError
from acaf_core.risk import SIGNIFICANCE, STATUS_FROM, Lead
from acaf_core.workspace import Analysis, SideBySide, open_overlay

SAME_WEEK = pd.Timedelta(days=7)
AROUND_A_WAVE = pd.Timedelta(days=45)
SHOWN_WAVES, MOST_WAVES = 8, 30
KEY = {
    "level": "Risk percentile",
    "high": f"Elevated (from {STATUS_FROM['elevated']})",
    "highest": f"Stressed (from {STATUS_FROM['stressed']})",
    "outer": "Exopathic",
    "unsure": "Unclear",
    "inner": "Endopathic",
}


def verdict(view: SideBySide) -> Component:
    """Only those that reach the latest day can say where the stress is now."""
    latest = max(one.paths.index[-1] for one in view.analyses)
    current = [one for one in view.analyses if latest - one.paths.index[-1] <= SAME_WEEK]
    by_status = {
        status: [one.manifest.name for one in current if one.summary.outlook.status == status] for status in STATUS_FROM
    }
    parts = [
        f"all {len(names)} are {status}"
        if len(names) == len(current) > 2
        else f"{_listed(names)} {'is' if len(names) == 1 else 'are'} {status}"
        for status, names in by_status.items()
        if names
    ]
    words = f"As of {day(latest)}, {'; '.join(parts)}." if parts else "It is too early to rank the forecasts."
    if earlier := [one.manifest.name for one in view.analyses if one not in current]:
        words += f" The data of {_listed(earlier)} end earlier."
    return html.P(words, className="verdict-line")


def strips_card(view: SideBySide, selection: Selection) -> Component:
    overlay, problem = None, None
    try:
        overlay = open_overlay(workspace(), selection.overlay).values if selection.overlay else None
    except InputError as error:
        problem = notice("warn", "The overlay is left out.", str(error))
    strips = [(one.manifest.name, one.paths) for one in view.analyses]
    chart = strips_chart(strips, selection.days(view.analyses), overlay)
    controls = row(
        events_button(),
        overlay_menu(lambda key: selection.href(overlay=key), selection.overlay),
        span_links(selection, view.analyses),
    )
    weak = [one.manifest.name for one in view.analyses if _splits(one) and not one.summary.is_split_supported]
    return card(
        "Risk and dominance",
        problem,
        html.Ul([html.Li(words, className=look) for look, words in KEY.items()], className="strip-key"),
        graph(chart, "Risk and dominance of each analysis", id="compare-chart"),
        small_print(f"Read little into dominance in {_listed(weak)}: the evidence for two separate risks is weak.")
        if weak
        else None,
        lead=[
            "Each forecast's ",
            explained("percentile", "status"),
            " among its own earlier ones, and under it the dominant risk.",
        ],
        aside=controls,
    )


def first_card(view: SideBySide, selection: Selection) -> Component:
    title = "Which moved first"
    if len(view.analyses) < 2:
        return card(title, lead="Add another analysis to see which of them becomes stressed first.")
    shared = view.stress[view.stress.groupby("wave")["lag"].transform("count") > 1]
    if shared.empty:
        return card(title, lead="No two of these have been stressed at the same time.")
    names = {one.id: one.manifest.name for one in view.analyses}
    leads = [lead for lead in view.leads if lead.p_value < SIGNIFICANCE] or view.leads[:1]
    return card(
        title,
        *(html.P(_lead_words(lead, names, is_only_pair=len(view.leads) == 1)) for lead in leads),
        *_waves_table(shared, view.analyses, selection, "Shared spells of stress"),
        small_print(
            "Markets close at different hours, so a lead of one day may be only the clock. "
            "Being first is no proof of cause."
        ),
        lead=[
            "The ",
            explained("spells of stress", "compare"),
            " that two or more shared. Choose a date to zoom the chart.",
        ],
    )


def episodes_card(view: SideBySide, selection: Selection) -> Component | None:
    splitting = [one for one in view.analyses if _splits(one)]
    if not splitting:
        return None
    title = "Episodes side by side"
    if view.episodes.empty:
        return card(title, lead="None of these has had an exopathic episode.")
    lead = "When exopathic risk dominated. Episodes that overlap, or nearly, share a row."
    return card(title, *_waves_table(view.episodes, splitting, selection, title), lead=lead)


def _lead_words(lead: Lead, names: dict[str, str], *, is_only_pair: bool) -> list[Any]:
    first, second, total = names[lead.first], names[lead.second], lead.led + lead.followed + lead.together
    counts = f"{first} was first in {lead.led} of {counted(total, 'spell')}, and {second} in {lead.followed}."
    if lead.p_value < SIGNIFICANCE:
        by = f" The median lead is {lead.median_days:g} days (p = {p_value(lead.p_value)})."
        return [html.Strong(f"{first} tends to lead {second}."), f" {counts}{by}"]
    pair = "" if is_only_pair else "In the most one-sided pair, "
    return [html.Strong("No steady leader."), f" {pair}{counts} Luck could give that."]


def _waves_table(waves: pd.DataFrame, analyses: list[Analysis], selection: Selection, label: str) -> list[Any]:
    """The latest and the longest are in sight, and the next longest are folded away."""
    lengths = waves.groupby("wave")["length"].sum()
    ranked = lengths.index[-1:].append(lengths.iloc[:-1].nlargest(MOST_WAVES - 1, keep="last").index)
    first, rest = (waves[waves["wave"].isin(some)] for some in (ranked[:SHOWN_WAVES], ranked[SHOWN_WAVES:]))
    shown = _listing(first, analyses, selection, label)
    if rest.empty:
        return [shown]
    shorter = f"{len(ranked) - SHOWN_WAVES} shorter" + (f", of {len(lengths):,} in all" * (len(lengths) > len(ranked)))
    return [shown, folded(shorter, _listing(rest, analyses, selection, f"{label}: the shorter"))]


def _listing(waves: pd.DataFrame, analyses: list[Analysis], selection: Selection, label: str) -> Component:
    rows = []
    for _, wave in reversed(list(waves.groupby("wave"))):
        start, end = wave["start"].min(), wave["end"].max()
        around = f"{start - AROUND_A_WAVE:%Y-%m-%d}..{end + AROUND_A_WAVE:%Y-%m-%d}"
        opening = dcc.Link(day(start), href=selection.href(span=around), className="nowrap")
        rows.append([opening, *(_cell(wave, one) for one in analyses)])
    headings = ["Began", *(one.manifest.name for one in analyses)]
    return html.Div(table(headings, rows, "l" * len(headings), label=label), className="waves")


def _cell(wave: pd.DataFrame, analysis: Analysis) -> Any:
    own, days, terms = wave[wave["market"] == analysis.id], analysis.paths.index, terms_of(analysis)
    if own.empty:
        return muted("No" if days[0] <= wave["end"].max() and wave["start"].min() <= days[-1] else "No data")
    spell, order = own.iloc[0], None
    if wave["lag"].count() > 1 and pd.notna(spell["lag"]):
        behind, firsts = int(spell["lag"] - wave["lag"].min()), int((wave["lag"] == wave["lag"].min()).sum())
        order = badge(f"+{counted(behind, 'day')}") if behind else badge("First" if firsts == 1 else "Same day", "info")
    until = "the end of the data" if spell["ongoing"] else day(spell["end"])
    worst = f"{terms.value(spell['worst_loss'])} {source_words(spell['worst_source'] or '')}".strip()
    return [row(html.Span(f"{day(spell['start'])} to {until}"), order), small_print(f"Worst: {worst}")]


def _splits(analysis: Analysis) -> bool:
    return analysis.summary.outlook.dominant is not None


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
