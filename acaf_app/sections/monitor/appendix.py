"""What only the report has, since its reader cannot turn to another page: the fit, backtest, sources and terms."""

from dash.development.base_component import Component

from acaf_app.components.blocks import card, facts
from acaf_app.components.series import describe_series, terms_of
from acaf_app.sections.backtest import track_record
from acaf_app.sections.data.reading import chosen_options
from acaf_app.sections.data.updates import source_name
from acaf_app.sections.guide import GUIDE
from acaf_app.sections.model.parameters import MODEL_TITLES, naming, parameter_details
from acaf_app.sections.monitor.view import View
from acaf_app.text.formats import fixed, moment
from acaf_core import __version__
from acaf_core.model import ESTIMATORS, prior_report
from acaf_core.risk import LEVELS
from acaf_core.workspace import Analysis, maxima_digest, now

EXPLAINED = ("q", "status", "var", "shortfall", "breadth", "risks", "alpha", "dominant", "share")
MOST_SOURCES = 5


def parameters_card(view: View) -> Component:
    return card("Parameters", parameter_details(view.analysis.fit, terms_of(view.analysis)))


def backtest_cards(view: View) -> list[Component]:
    analysis = view.analysis
    if (result := analysis.backtest) is None:
        return []
    breaches = card(
        f"Breaches of the {LEVELS[-1]:.0%} forecast",
        track_record.breach_graph(analysis, result, "calibrated", LEVELS[-1]),
    )
    return [track_record.verdict_card(analysis, result), breaches, track_record.scores_card(result)]


def provenance_card(view: View) -> Component:
    warnings = ", ".join(warning.code for warning in view.analysis.fit.warnings) or "None"
    return card("What this was made from", facts([*provenance(view.analysis), ("Warnings", warnings)]))


def terms_card(_: View) -> Component:
    terms = {anchor: entry for section in GUIDE.values() for anchor, entry in section.items()}
    return card("Terms", facts(terms[anchor] for anchor in EXPLAINED))


def provenance(analysis: Analysis) -> list[tuple[str, str]]:
    """Enough to tell whether two exports came from the same data and choices."""
    manifest, fit = analysis.manifest, analysis.fit
    sources = [
        ("Source", f"{source_name(source)}; SHA-256 {source.sha256}") for source in manifest.sources[:MOST_SOURCES]
    ]
    if len(manifest.sources) > MOST_SOURCES:
        sources.append(("Source", f"and {len(manifest.sources) - MOST_SOURCES:,} later additions"))
    missing = sorted({ticker for source in manifest.sources for ticker in source.missing})
    fitted = (
        f"{MODEL_TITLES[fit.model]}. {ESTIMATORS[fit.estimator]}. {terms_of(analysis).periods(fit.n)}, "
        f"log-likelihood {fixed(fit.loglik)}."
    )
    return [
        ("Data", describe_series(analysis)),
        *sources,
        *([("Missing from a download", ", ".join(missing))] if missing else []),
        ("SHA-256 of the maxima", maxima_digest(analysis.maxima)),
        ("Import options", chosen_options(analysis) or "All automatic"),
        ("Exclusions", "; ".join(map(str, analysis.exclusions)) or "None"),
        ("Fit", fitted + (" The data has changed since." if analysis.has_fitted_days_changed else "")),
        ("Names", naming(fit)),
        *([("Prior", prior.finding)] if (prior := prior_report(fit)) else []),
        ("Made", f"{moment(now())}, by AcAF Monitor {__version__}"),
    ]
