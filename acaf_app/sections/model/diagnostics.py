"""The cards of the model page that ask whether the fit can be trusted."""

from dash import html
from dash.development.base_component import Component

from acaf_app.components.blocks import badge, captioned, card, columns, graph, muted, notice, row, stack, table
from acaf_app.components.controls import action_button, job_button
from acaf_app.components.damage import damage_notice
from acaf_app.components.series import terms_of
from acaf_app.figures import model_charts as charts
from acaf_app.sections.model.parameters import naming, warning_notice
from acaf_app.text.formats import fixed, p_value
from acaf_core.model import (
    MODELS,
    STEADY,
    Fit,
    diagnose,
    estimator_named,
    is_degenerate,
    news_impact,
    suggests_penalised,
    volatility_correlation,
)
from acaf_core.workspace import Analysis, Damaged

OTHER_RULES = {"auto": "Automatic", "variance": "Variance (the paper's)", "persistence": "Persistence"}


def health(analysis: Analysis) -> Component:
    fit = analysis.fit
    notices = [warning_notice(warning) for warning in fit.warnings]
    if is_degenerate(fit) or suggests_penalised(fit):
        refit = job_button("Refit, steady", "fit", analysis.id, look="small", model=fit.model, estimator=STEADY.name)
        notices.append(notice("info", "The steady estimator may suit this better.", "A refit can be undone.", refit))
    if not notices:
        return notice("good", "No warnings.", "The search settled, and no parameter sits at a limit.")
    return stack(*notices, className="tight")


def names_card(analysis: Analysis) -> Component:
    fit, variant = analysis.fit, MODELS[analysis.fit.model]
    rules = OTHER_RULES | ({"auto": "Role"} if estimator_named(fit.estimator).by_role else {})
    switches = [
        action_button(title, "relabel", look="small", analysis=analysis.id, rule=rule, seen=analysis.manifest.fit)
        for rule, title in rules.items()
    ]
    has_choice = variant.exchangeable and variant.splits_risk
    return card(
        "Which risk is which",
        html.P(naming(fit)),
        row(muted("Name them by:"), *switches) if has_choice else None,
        lead="The two tail indices are interchangeable in the equations, so a rule has to name them."
        if has_choice
        else None,
    )


def bands_card(analysis: Analysis) -> Component:
    lead = (
        "With their 95% bands. The levels of α, σ and μ trade off against each other, so a band is often wide even "
        "where the rises and falls, and which α is lower, are clear."
    )
    if analysis.paths["sigma_low"].isna().all():
        return card("How sure are the paths?", muted("This fit has no standard errors, so there are no bands."))
    return card(
        "How sure are the paths?", graph(charts.bands_chart(analysis.paths), "Paths with their bands"), lead=lead
    )


def checks_card(fit: Fit) -> Component:
    found = diagnose(fit)
    plots = columns(
        captioned("QQ plot", graph(charts.qq_chart(found.qq), "QQ plot")),
        captioned("PIT histogram", graph(charts.pit_chart(found.histogram), "PIT histogram")),
        captioned("Autocorrelation", graph(charts.autocorrelation_chart(found.autocorrelation), "Autocorrelation")),
    )
    rows = [
        [
            [html.Strong(check.name), muted(check.hypothesis)],
            p_value(check.p_value),
            badge("Passes", "good") if check.passed else badge("Fails", "bad"),
            check.verdict,
        ]
        for check in found.checks
    ]
    lead = (
        "A good fit has its dots on the line, even bars, and correlations inside the grey. These checks use the days "
        "that the model was fitted on, which flatters it; the backtest does not."
    )
    if share := estimator_named(fit.estimator).censored_share:
        lead += (
            f" The fit reads the calmest {share:.0%} of days, and any at a price limit, only as being so; here they "
            "are spread at random over the percentiles that they may have had."
        )
    results = table(["Test", "p-value", "Result", "What it means"], rows, "lrll", label="Tests of the fit")
    return card("Does the model describe the data?", plots, results, lead=lead)


def comparison_cards(analysis: Analysis) -> Component:
    found, fit = analysis.comparison(), analysis.fit
    rows = [
        [
            [one.title, " ", badge("Recommended", "good") if one.model == found.recommended else None],
            f"{round(one.parameters, 1):g}",
            *map(fixed, (one.loglik, one.aic, one.bic), (1, 1, 1)),
            fixed(one.aic_gap, 1),
            badge("In use", "info")
            if one.model == fit.model
            else job_button("Use", "fit", analysis.id, look="quiet", model=one.model, estimator=fit.estimator),
        ]
        for one in found.table.itertuples()
    ]
    headings = ["Model", "Parameters", "Log-likelihood", "AIC", "BIC", "AIC above the best", ""]
    lead = "AIC and BIC weigh fit against the number of parameters. Lower is better; a gap under 2 means nothing."
    if estimator_named(fit.estimator).by_role:
        lead += " A parameter counts only as far as the data, and not the prior, settle it."
    ranking = card(
        "Would a simpler model do?",
        notice("info", "Recommendation.", found.recommendation),
        table(headings, rows, "lrrrrrr", label="Models compared"),
        lead=lead,
    )
    if not MODELS[fit.model].two_sources:
        return ranking
    chart = graph(charts.acf_chart(fit.paths, found.acf_paths["alpha"]), "One tail index against two")
    lead = "AcF, the older model, has one tail index for both risks. The paper finds that it sits lower than either."
    return stack(ranking, card("One tail index against two", chart, lead=lead))


def news_card(analysis: Analysis) -> Component:
    terms = terms_of(analysis)
    chart = graph(charts.news_impact_chart(news_impact(analysis.fit), terms), "News impact")
    return card(
        "News impact", chart, lead=f"What one {terms.period}'s {terms.worst} does to the next, from a typical state."
    )


def volatility_card(analysis: Analysis) -> Component:
    title = "Does σ track volatility?"
    try:
        result = analysis.latest("volatility")
    except Damaged as damage:
        return card(title, damage_notice(damage, job_button("Run again", "volatility", analysis.id, look="small")))
    lead = (
        "σ beside the mean GARCH(1,1) volatility of the series. For the S&P 500 the paper finds a correlation of 0.65."
    )
    if analysis.manifest.content == "maxima":
        return card(title, muted("This needs prices or returns, and this analysis has only maxima."), lead=lead)
    start = job_button("Run again" if result else "Fit GARCH to each series", "volatility", analysis.id, look="plain")
    if result is None:
        return card(title, html.Div([muted("Not computed yet."), start], className="placeholder"), lead=lead)
    sigma, volatility = analysis.fit.paths["sigma"], result["table"]["volatility"]
    correlation = volatility_correlation(sigma, volatility)
    if correlation is None:
        return card(title, muted("σ is constant in this model, so there is nothing to compare."), lead=lead)
    chart = graph(charts.volatility_chart(sigma, volatility), "Scale against GARCH volatility")
    return card(title, html.Strong(f"Correlation: {fixed(correlation)}"), chart, lead=lead, aside=start)
