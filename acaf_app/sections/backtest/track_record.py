"""A backtest: asking for one, and what it found."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from acaf_app.components.attributes import attributes
from acaf_app.components.blocks import badge, card, facts, folded, folded_card, graph, muted, notice, row, stack, table
from acaf_app.components.controls import form, job_button, number
from acaf_app.components.series import terms_of
from acaf_app.figures import backtest_charts as charts
from acaf_app.text.formats import counted, day, figure, fixed, moment, p_value, percent
from acaf_core.data import some
from acaf_core.model import parameter_table
from acaf_core.risk import FAILS_BELOW, LEVELS, METHOD_TITLES, TEST_MEANINGS, Backtest, BacktestOptions
from acaf_core.workspace import Analysis

GRADE_TONES = {"good": "good", "mixed": "warn", "poor": "bad", "unclear": "info"}
BASEL_TONES = {"green": "good", "yellow": "warn", "red": "bad"}
TESTS = ("kupiec_p", "independence_p", "christoffersen_p", "dynamic_quantile_p", "shortfall_p")
MOST_LISTED = 200


def backtest_form(analysis: Analysis, result: Backtest | None) -> Component:
    options, period = BacktestOptions(**result.options) if result else BacktestOptions(), terms_of(analysis).period
    fields = row(
        number(
            "start",
            f"{period.capitalize()}s before the first forecast",
            options.start,
            placeholder="Automatic",
            allowDecimal=False,
        ),
        number("refit_every", f"{period.capitalize()}s between refits", options.refit_every, allowDecimal=False),
        number(
            "window",
            f"Moving window, in {period}s",
            options.window,
            placeholder=f"None: all earlier {period}s",
            allowDecimal=False,
        ),
        className="bottom",
    )
    run = job_button("Run the backtest", "backtest", analysis.id)
    if result:
        return folded_card("Run it again, or with other settings", form(fields, run))
    lead = (
        "A backtest replays history. It fits on the past only, forecasts the next day, moves on, and then sets the "
        "forecasts against what happened and against five other methods. It usually takes a few seconds."
    )
    return card("Would it have worked?", form(run, folded("Settings", fields)), lead=lead)


def verdict_card(analysis: Analysis, result: Backtest) -> Component:
    saved, terms, options = analysis.manifest.saved("backtest")[-1], terms_of(analysis), result.options
    dates = result.real_time["date"]
    window = f"the last {terms.periods(options['window'])}" if options["window"] else f"all earlier {terms.period}s"
    lead = (
        f"{counted(len(dates), 'forecast')}, {day(dates.iloc[0])} to {day(dates.iloc[-1])}, refitted every "
        f"{terms.periods(options['refit_every'])} on {window}. Run on {moment(saved.made)}."
    )
    is_current = saved.maxima == analysis.manifest.maxima and (options["model"], options["estimator"]) == (
        analysis.fit.model,
        analysis.fit.estimator,
    )
    outdated = None
    if result.parts is None:
        mend = "Its forecast and its tests were not today's. Run it again to test what the monitor now shows."
        outdated = notice("warn", "An earlier version made this backtest.", mend)
    elif not is_current:
        outdated = notice("info", "The data or the model has changed since.", "Run the backtest again to cover that.")
    first, *rest = result.verdict
    return card(
        "Would it have worked?",
        outdated,
        notice(GRADE_TONES[result.grade], first),
        html.Ul([html.Li(line) for line in rest], className="prose"),
        lead=lead,
    )


def scores_card(result: Backtest) -> Component:
    titles = [TEST_MEANINGS[name][0] for name in (*TESTS, "loss_ratio", "diebold_mariano_p", "basel")]
    tables = [
        table(
            [f"{level:.0%} forecasts", "Breaches", "Expected", "Rate", *titles],
            [_score_row(one) for one in scores.itertuples()],
            "l" + "r" * (3 + len(titles)),
            label=f"Scores at {level:.0%}",
        )
        for level, scores in result.scores.groupby("level")
    ]
    meanings = folded(
        "What the columns mean", facts(meaning for name, meaning in TEST_MEANINGS.items() if name != "shortfall_ratio")
    )
    lead = (
        "The five tests give p-values, and ✗ marks a failure. With so many tests one would often dip under 0.05 by "
        "luck, so each has a lower bar. A loss ratio under 1 beats filtered historical simulation."
    )
    return card("Every method's record", *tables, meanings, lead=lead)


def tested(test: str, p: float) -> Any:
    return html.Span(f"{p_value(p)} ✗", className="failed") if p < FAILS_BELOW[test] else p_value(p)


def _score_row(score: Any) -> list[Any]:
    title = METHOD_TITLES[score.method]
    return [
        html.Strong(title) if score.method == "calibrated" else title,
        f"{score.breaches:,}",
        fixed(score.expected, 0 if score.expected >= 10 else 1),
        percent(score.breach_rate, 2),
        *(tested(test, getattr(score, test)) for test in TESTS),
        "> 1,000" if score.loss_ratio > 1000 else figure(score.loss_ratio, 3 if score.loss_ratio < 1 else 4),
        p_value(score.diebold_mariano_p),
        badge(score.basel.capitalize(), BASEL_TONES[score.basel]),
    ]


def breaches_card(analysis: Analysis) -> Component:
    methods: Any = [{"value": name, "label": title} for name, title in METHOD_TITLES.items()]
    levels: Any = [{"value": str(level), "label": f"{level:.0%}"} for level in LEVELS]
    controls = row(
        dmc.Select(
            id="breach-method",
            data=methods,
            value="calibrated",
            w=290,
            allowDeselect=False,
            **attributes(aria_label="Method"),
        ),
        dmc.Select(
            id="breach-level",
            data=levels,
            value=str(LEVELS[-1]),
            w=90,
            allowDeselect=False,
            **attributes(aria_label="Level"),
        ),
    )
    chart = html.Div(id="breach-chart", style={"minHeight": 360})
    lead = "A good forecast is broken now and then, and not in bunches."
    return card("Breaches", chart, dcc.Store(id="breaches-of", data=analysis.id), lead=lead, aside=controls)


def breach_graph(analysis: Analysis, result: Backtest, method: str, level: float) -> Component:
    forecasts = result.forecasts
    chosen = forecasts[(forecasts["method"] == method) & (forecasts["level"] == level)]
    return graph(charts.breach_chart(chosen, terms_of(analysis)), "Forecasts and breaches")


def real_time_card(analysis: Analysis, result: Backtest) -> Component | None:
    seen = result.real_time.set_index("date")
    hindsight = analysis.paths.loc[analysis.paths.index.intersection(seen.index)]
    if (seen["dominant"] == "").all() or hindsight.empty or (hindsight["dominant"] == "").all():
        return None
    then, now = seen["dominant"].reindex(hindsight.index) == "exopathic", hindsight["dominant"] == "exopathic"
    lead = (
        "Above, what each fit would have shown at the time; below, the monitor's history. Of "
        f"{terms_of(analysis).periods(len(now))}, {then.sum():,} were exopathic at the time, {now.sum():,} are in "
        f"hindsight, and {(then & now).sum():,} are in both."
    )
    if (then == now).mean() < 0.5:
        lead += " The names are mostly the other way round: a backtest always uses the automatic naming rule."
    return card(
        "Dominance in real time and in hindsight",
        graph(charts.real_time_chart(seen, hindsight), "Real time and hindsight"),
        lead=lead,
    )


def drift_card(analysis: Analysis, result: Backtest) -> Component:
    drift, symbols = result.drift.set_index("date"), parameter_table(analysis.fit)["symbol"]
    plots = [
        graph(charts.drift_chart(drift[name], symbol, drift["at_bound"]), f"Drift of {name}")
        for name, symbol in symbols.items()
        if name in drift
    ]
    lead = "Each parameter at each refit. Large jumps mean that the data pin it down poorly."
    if at_bound := int(drift["at_bound"].sum()):
        lead += f" Dots mark the {counted(at_bound, 'refit')} that ended on a limit."
        lead += " The steady estimator avoids that." if result.options["estimator"] == "mle" else ""
    if renamed := [day(date) for date in drift.index[drift["renamed"]]]:
        lead += f" The two risks exchanged names on {some(renamed)}."
    return card("Drift of the parameters", html.Div(plots, className="quarters"), lead=lead)


def incidents_card(analysis: Analysis, result: Backtest) -> Component:
    value = terms_of(analysis).value
    rows = [[one.date, one.model, f"The refit failed. {one.reason}"] for one in result.failures.itertuples()]
    rows += [
        [one.date, one.model, f"{value(one.q)} fell below the fitted floor μ of {value(one.mu)}."]
        for one in result.below_mu.itertuples()
    ]
    if not rows:
        return card("Incidents", muted("Every refit succeeded, and no value came that a fit held impossible."))
    listed = pd.DataFrame(rows).sort_values(0, kind="stable").head(MOST_LISTED).itertuples(index=False)
    lead = (
        f"{counted(len(result.failures), 'failed refit')}, and {counted(len(result.below_mu), 'value')} that a "
        "model held to be impossible. The run went on past each."
    )
    cells = [[day(date), METHOD_TITLES.get(model, model), what] for date, model, what in listed]
    return card(
        "Incidents",
        stack(table(["Date", "Model", "What happened"], cells, "lll", label="Incidents", tall=True)),
        lead=lead,
    )
