"""What a backtest found beside its scores: the forecast's parts, its longer horizons, and the watch list."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import card, small_print, table
from acaf_app.components.series import terms_of
from acaf_app.sections.backtest.track_record import tested
from acaf_app.text.formats import fixed, percent
from acaf_core.risk import LEVELS, PART_TITLES, SIGNIFICANT, Backtest
from acaf_core.workspace import Analysis


def parts_card(result: Backtest) -> Component | None:
    if result.parts is None:
        return None
    rows = [
        [PART_TITLES[str(part)], *(cell for one in levels.itertuples() for cell in _part_cells(one))]
        for part, levels in result.parts.groupby("part", sort=False)
    ]
    headings = [heading for level in LEVELS for heading in (f"Error cut at {level:.0%}", "Loss ratio")]
    return card(
        "What each part adds",
        table(["The forecast, built up from", *headings], rows, "lrrrr", label="Parts of the forecast"),
        small_print(
            "Each row adds to those above it, and the first is set against filtered historical simulation. A cut "
            "below zero means that the part did harm. One marked * is larger than chance explains."
        ),
        lead="The monitor's forecast, made again with fewer of its parts.",
    )


def _part_cells(part: Any) -> list[Any]:
    cut = percent(part.gain, 1)
    return [html.Strong(f"*{cut}") if part.diebold_mariano_p < SIGNIFICANT else cut, fixed(part.loss_ratio, 3)]


def horizons_card(analysis: Analysis, result: Backtest) -> Component | None:
    if result.horizons is None or result.horizons.empty:
        return None
    terms = terms_of(analysis)
    rows = [
        [
            terms.periods(one["days"]),
            "Median" if one["level"] == 0.5 else f"{one['level']:.0%}",
            percent(1 - one["level"]),
            percent(one["breach_rate"], 1),
            tested("kupiec_p", one["kupiec_p"]),
            fixed(one["loss_ratio"], 3),
        ]
        for one in result.horizons.to_dict("records")
    ]
    headings = ["Worst of the next", "Level", "Promised", "Broken", "Kupiec", "Loss ratio"]
    return card(
        "Further ahead",
        table(headings, rows, "llrrrr", label="Longer horizons"),
        lead=f"How often the worst {terms.period} of a longer span went beyond its forecast.",
    )


def watch_card(result: Backtest) -> Component | None:
    record = result.watch_record
    if record is None or record["at_random"] == 1:
        return None
    titles = {
        "hit_rate": "The watch list",
        "claimed": "What it claimed",
        "recent_losers": "The five most often worst of late",
        "at_random": "Any five",
    }
    shares = [percent(record[name], 1) for name in titles]
    return card(
        "Who was next",
        table(list(titles.values()), [shares], "llll", label="Record of the watch list"),
        lead=f"How often the five names listed beforehand held the worst one, over {record['days']:,} lists.",
    )
