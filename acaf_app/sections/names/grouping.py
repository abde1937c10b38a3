"""Which groups, or which hours of the day, drive the tail."""

import pandas as pd
from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, columns, graph, muted, row, small_print, stack, table
from acaf_app.components.controls import action_button, upload_zone
from acaf_app.components.series import terms_of
from acaf_app.figures.name_charts import shares_chart
from acaf_app.locations import url
from acaf_app.text.formats import counted, percent
from acaf_core.risk import LATELY
from acaf_core.workspace import Analysis, Constituents

MOST_GROUPS = 16
HOUR_PIXELS = 14


def groups_card(view: Constituents) -> Component | None:
    analysis, terms, groups = view.analysis, terms_of(view.analysis), view.groups
    if len(view.tickers) < 3 and groups.empty:
        return None
    upload = action_button("Upload groups", "show_groups", look="small", analysis=analysis.id)
    if groups.empty:
        lead = "Upload a file of tickers and their sectors, or other groups, to see which of them drive the tail."
        return card("Groups", lead=lead, aside=upload)
    shown = groups.loc[groups.index.isin(groups.nlargest(MOST_GROUPS, "in_all").index)]
    chart = shares_chart(view.groups_over_time()[shown.index], analysis.paths["regime"] == "exopathic", terms)
    top, lately = groups.iloc[0], min(LATELY, len(analysis.q))
    lead = (
        f"{top.name} set Q most often lately: on {top['lately']:.0f} of the last {terms.periods(lately)}, "
        f"with {percent(top['names'] / groups['names'].sum())} of the names."
    )
    rest = f" The {len(shown)} busiest of {len(groups):,} groups are shown." if len(shown) < len(groups) else ""
    return card(
        "Which groups drive the tail",
        columns(graph(chart, "Groups over time"), _groups_table(groups, shown.index, lately), layout="wide-left roomy"),
        small_print(
            f"Shade and figures are the share of {terms.period}s on which one of the group's names set Q. "
            f"A large group does so more often, so compare them with its share of the names.{rest}"
        ),
        lead=lead,
        aside=upload,
    )


def _groups_table(groups: pd.DataFrame, shown: pd.Index, lately: int) -> Component:
    titles = {"names": "Of the names", "chance": "Chance next", "lately": f"Last {lately}", "in_all": "In all"}
    totals = groups.sum()
    titles = {key: title for key, title in (titles | {"in_episodes": "In episodes"}).items() if totals[key] > 0}
    shares = (groups / totals).loc[shown, list(titles)]
    rows = [[group, *map(percent, figures)] for group, figures in shares.iterrows()]
    return table(["Group", *titles.values()], rows, "l" + "r" * len(titles), label="Groups")


def hours_card(view: Constituents) -> Component | None:
    shares, terms = view.hours_over_time(), terms_of(view.analysis)
    if shares is None:
        return None
    usual = shares.mean()
    chart = shares_chart(shares, view.analysis.paths["regime"] == "exopathic", terms, HOUR_PIXELS)
    return card(
        "When in the day",
        graph(chart, "Hours over time"),
        small_print("Shade is the share of days on which that hour set Q. Times are on the clock of the data."),
        lead=f"The {terms.worst} comes most often in the hour from {usual.idxmax()}: "
        f"on about {percent(usual.max())} of days.",
    )


def groups_form(analysis: Analysis) -> Component:
    own = analysis.manifest.groups
    in_use = f"{counted(len(own), 'name')} have a group from an earlier file. A new one replaces it."
    clear = action_button("Remove those groups", "clear_groups", look="small", analysis=analysis.id)
    return stack(
        muted(
            "A table with a column of tickers and a column of groups, such as sectors. It takes the place of any "
            "groups in the data or a ready list, and changes no forecast."
        ),
        html.Pre("ticker,group\nJPM,Banks\nXOM,Energy", className="sample"),
        upload_zone(url("uploads", analysis.id, "groups"), "Drop the file here, or choose it"),
        row(muted(in_use), clear, className="spread") if own else None,
    )
