"""One HTML file that needs no server and no network, made of the same components as the pages."""

import json
from typing import Any

from dash import dcc, html
from flask import render_template
from markupsafe import Markup, escape
from plotly.offline import get_plotlyjs

from acaf_app.components.blocks import card, columns, facts, graph, muted, small_print, stack
from acaf_app.components.series import describe_series, terms_of, whose_loss
from acaf_app.locations import ASSETS
from acaf_app.sections import track_record
from acaf_app.sections.data.notices import data_notices
from acaf_app.sections.data.reading import chosen_options
from acaf_app.sections.data.updates import source_name
from acaf_app.sections.guide import GUIDE
from acaf_app.sections.model.parameters import MODEL_TITLES, naming, parameter_details, warning_notice
from acaf_app.sections.monitor import cards, outlook
from acaf_app.text.formats import fixed, moment
from acaf_core import __version__
from acaf_core.model import ESTIMATORS
from acaf_core.risk import LEVELS
from acaf_core.workspace import Analysis, maxima_digest, now

EXPLAINED = ("q", "log-loss", "risks", "alpha", "dominant", "share", "var", "shortfall")
LEFT_OUT = ("Button", "Details")  # they would do nothing on paper
MOST_SOURCES = 5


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
        ("Made", f"{moment(now())}, by AcAF Monitor {__version__}"),
    ]


def html_report(analysis: Analysis) -> bytes:
    terms = {anchor: entry for section in GUIDE.values() for anchor, entry in section.items()}
    body = stack(
        html.Div([html.H1(analysis.manifest.name), muted(describe_series(analysis))]),
        outlook.headline(analysis),
        stack(outlook.tiles(analysis), small_print(whose_loss(analysis)), className="tight"),
        *data_notices(analysis),
        *map(warning_notice, analysis.fit.warnings),
        card("Risk over time", graph(cards.monitor_figure(analysis), "Risk over time")),
        columns(outlook.horizon_card(analysis), outlook.plain_card(analysis)),
        cards.episodes_card(analysis, zooms=False),
        card("Parameters", parameter_details(analysis.fit, terms_of(analysis))),
        *_backtest(analysis),
        card(
            "What this was made from",
            facts([*provenance(analysis), ("Warnings", ", ".join(w.code for w in analysis.fit.warnings) or "None")]),
        ),
        card("Terms", facts(terms[anchor] for anchor in EXPLAINED)),
    )
    styles = "".join((ASSETS / name).read_text(encoding="utf-8") for name in ("base.css", "blocks.css"))
    parts = {"styles": styles, "plotly": get_plotlyjs(), "charts": (ASSETS / "charts.js").read_text(encoding="utf-8")}
    trusted = {name: Markup(text) for name, text in parts.items()}
    return render_template("report.html", name=analysis.manifest.name, body=_markup(body), **trusted).encode()


def _backtest(analysis: Analysis) -> list[Any]:
    if (result := analysis.backtest) is None:
        return []
    breaches = card(
        f"Breaches of the {LEVELS[-1]:.0%} forecast",
        track_record.breach_graph(analysis, result, "calibrated", LEVELS[-1]),
    )
    return [track_record.verdict_card(analysis, result), breaches, track_record.scores_card(result)]


def _markup(part: Any) -> Markup:
    if isinstance(part, list | tuple):
        return Markup("").join(map(_markup, part))
    if isinstance(part, dcc.Graph):
        props = part.to_plotly_json()["props"]
        return Markup('<div data-chart="{}"></div>').format(json.dumps(props["figure"] | {"config": props["config"]}))
    if not hasattr(part, "to_plotly_json"):
        return escape("" if part is None else part)
    kind, classes = type(part).__name__, getattr(part, "className", None) or ""
    if kind in LEFT_OUT or "button" in classes.split():
        return Markup("")
    tag = "span" if kind in ("A", "Link") else kind.lower()  # the server that they lead to may be out of reach
    return Markup('<{0} class="{1}">{2}</{0}>').format(tag, classes, _markup(part.children))
