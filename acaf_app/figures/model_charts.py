"""Charts that judge a fit."""

from typing import Any

import pandas as pd

from acaf_app.figures.theme import (
    AMBER,
    EXOPATHIC,
    GREEN,
    GREY,
    VIOLET,
    Figure,
    Trace,
    axis,
    bars,
    dots,
    faded,
    figure,
    line,
    positions,
    stacked_axes,
    time_axis,
)
from acaf_app.figures.traces import RISKS, SILENT, STATES, band, fitted_axis, path_band
from acaf_app.text.formats import Terms

CHANCE = {"name": "Within chance", "showlegend": True}


def _within_chance(x: pd.Series, table: pd.DataFrame) -> list[Trace]:
    return band(table["low"].set_axis(x), table["high"].set_axis(x), GREY, **CHANCE)


def qq_chart(qq: pd.DataFrame) -> Figure:
    x = qq["expected"].tolist()
    ideal = line(x, qq["expected"], "", GREY, dash="dash", width=1, **SILENT)
    traces = [*_within_chance(qq["expected"], qq), ideal, dots(x, qq["observed"], "Days", EXOPATHIC, size=4)]
    return figure(traces, 280, xaxis=axis("Expected surprise"), yaxis=axis("Observed surprise"), hovermode="closest")


def pit_chart(histogram: pd.DataFrame) -> Figure:
    middles = ((histogram["left"] + histogram["right"]) / 2).tolist()
    traces = [
        *_within_chance(pd.Series([0.0, 1.0]), histogram.iloc[:2]),
        bars(middles, histogram["density"], "Days", faded(EXOPATHIC, 0.6), yhoverformat=".2f"),
    ]
    across = axis("Percentile the model gave the day", tickformat=".0%")
    return figure(traces, 280, xaxis=across, yaxis=axis("Observed ÷ expected"), bargap=0.15)


def autocorrelation_chart(table: pd.DataFrame) -> Figure:
    lags = table["lag"].tolist()
    traces = [
        *_within_chance(pd.Series([0.5, lags[-1] + 0.5]), table.iloc[:2]),
        bars(lags, table["level"], "Level", faded(EXOPATHIC, 0.75), yhoverformat=".3f"),
        dots(lags, table["size"], "Size", AMBER, symbol="diamond", size=6, yhoverformat=".3f"),
    ]
    return figure(traces, 280, xaxis=axis("Days apart"), yaxis=axis("Correlation"), bargap=0.4)


def tail_lines(x: list[object], table: pd.DataFrame) -> list[Trace]:
    if table["alpha2"].isna().all():
        return [line(x, table["alpha1"], "Tail index α", GREY)]
    return [line(x, table[column], name, colour, width=width) for column, (name, colour, width) in RISKS.items()]


def news_impact_chart(curves: pd.DataFrame, terms: Terms) -> Figure:
    x = terms.plotted(curves["q"]).tolist()
    traces = [*tail_lines(x, curves), line(x, curves["sigma"], "Scale σ", VIOLET, yaxis="y2")]
    title = f"This {terms.period}'s {terms.worst}"
    across = axis(title, anchor="y2", tickformat=terms.tick_format, hoverformat=terms.hover_format)
    tails = fitted_axis("Next α", curves["alpha1"], curves["alpha2"], logarithmic=True)
    return figure(traces, 330, xaxis=across, **stacked_axes((2, tails), (1, axis("Next σ", nticks=4)), gap=0.08))


def bands_chart(paths: pd.DataFrame) -> Figure:
    x, traces = positions(paths.index), []
    panels: list[tuple[float, dict[str, Any]]] = []
    states = (
        STATES if paths["alpha2"].notna().any() else {"alpha1": ("Tail index α", GREY, 1.0), "sigma": STATES["sigma"]}
    )
    for column, (name, colour, _) in states.items():
        place = f"y{len(panels) + 1}"
        traces += [
            *path_band(paths, column, colour, yaxis=place),
            line(x, paths[column], name, colour, width=1, yaxis=place),
        ]
        limits = (paths[f"{column}{end}"] for end in ("", "_low", "_high"))
        panels.append((1, fitted_axis(name, *limits, logarithmic=True, nticks=5)))
    across = time_axis(paths.index, anchor=f"y{len(panels)}")
    return figure(traces, 460, xaxis=across, showlegend=False, **stacked_axes(*panels))


def acf_chart(paths: pd.DataFrame, acf_alpha: pd.Series) -> Figure:
    x = positions(paths.index)
    traces = [*tail_lines(x, paths), line(positions(acf_alpha.index), acf_alpha, "AcF's single α", GREEN, width=2)]
    tails = fitted_axis("Tail index α", paths["alpha1"], paths["alpha2"], acf_alpha, logarithmic=True)
    return figure(traces, 320, xaxis=time_axis(paths.index), yaxis=tails)


def volatility_chart(sigma: pd.Series, volatility: pd.Series) -> Figure:
    both = pd.concat([sigma, volatility], axis=1, join="inner", keys=["sigma", "volatility"])
    standard, x = (both - both.mean()) / both.std(), positions(both.index)
    traces = [
        line(x, standard["sigma"], "Scale σ", VIOLET, width=0.9),
        line(x, standard["volatility"], "Mean GARCH volatility", AMBER, width=1.8),
    ]
    return figure(traces, 300, xaxis=time_axis(both.index), yaxis=axis("Standard deviations from the mean"))


def calls_chart(chances: pd.DataFrame) -> Figure:
    """A strip for each column: the chance that exopathic risk dominates."""
    x, traces, panels = positions(chances.index), [], []
    for place, (name, chance) in enumerate(chances.items(), 1):
        look = {"fill": "tozeroy", "fillcolor": faded(EXOPATHIC, 0.3), "yhoverformat": ".0%"}
        traces.append(line(x, chance, str(name), EXOPATHIC, width=0.8, yaxis=f"y{place}", **look))
        panels.append((1.0, axis(str(name), range=[0, 1.05], fixedrange=True, tickvals=[0.5, 1], tickformat=".0%")))
    across = time_axis(chances.index, anchor=f"y{len(panels)}")
    return figure(traces, 60 + 105 * len(panels), xaxis=across, showlegend=False, **stacked_axes(*panels))


def refit_chart(paths: pd.DataFrame, other: pd.DataFrame) -> Figure:
    x, traces, panels = positions(paths.index), [], []
    for column, (name, colour, _) in RISKS.items():
        if paths[column].notna().any() or other[column].notna().any():
            place = "y2" if column == "alpha2" else "y"
            traces.append(line(x, other[column], f"{name}, other fit", GREY, width=2.2, yaxis=place))
            traces.append(line(x, paths[column], f"{name}, in use", colour, width=1, yaxis=place))
            panels.append((1.0, fitted_axis(name, paths[column], other[column], logarithmic=True)))
    return figure(traces, 440, xaxis=time_axis(paths.index, anchor=f"y{len(panels)}"), **stacked_axes(*panels))
