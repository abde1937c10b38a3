"""The whole fit: search, names, errors and warnings."""

from dataclasses import replace
from typing import Any

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model.compiled import floats
from acaf_core.model.estimation.estimation import surface_for, warm_start
from acaf_core.model.estimation.labels import LABEL_RULES, Labels, name_sources
from acaf_core.model.estimation.roles import role_conflict
from acaf_core.model.estimation.search import search
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.series import fittable
from acaf_core.model.family.variants import Variant, require_choice
from acaf_core.model.fits.health import AIC_MARGIN, Findings, fit_warnings
from acaf_core.model.fits.result import ByName, Fit, curvature_of, dynamics_of, series_of
from acaf_core.progress import Progress, portion, silent

_SAFE_LEAD = 20.0


def fit(
    q: Any,
    model: str = "acaf",
    estimator: str = "mle",
    labels: str = "auto",
    *,
    previous: Fit | None = None,
    progress: Progress = silent,
) -> Fit:
    """Fit a series of maxima by conditional maximum likelihood, unless told otherwise. The same input gives the
    same result.

        Q_t      = μ + σ_t · max(Y_1t^(1/α_1t), Y_2t^(1/α_2t)),  Y independent unit Fréchet
        log σ_t  = β0 + β1 log σ_(t-1)   − β2 exp(−β3 Q_(t-1))
        log α_1t = γ0 + γ1 log α_1,(t-1) + γ2 exp(−γ3 Q_(t-1))   endopathic
        log α_2t = δ0 + δ1 log α_2,(t-1) + δ2 exp(−δ3 Q_(t-1))   exopathic

    q is a Series or an array, in any unit. `model` is "acaf", "static-endopathic", "acf", "frechet" or another special
    case; `estimator` is "mle", "penalised" or "steady"; `labels` is "auto", "variance" or "persistence". An earlier fit
    as `previous` adds a start and, under "auto", keeps the two names with the paths that held them. The steady
    estimator needs neither: it has one start, and names the risks by their role.
    """
    require_choice("labelling rule", labels, LABEL_RULES)
    if not isinstance(previous, Fit | None):
        raise InputError("`previous` must be the result of an earlier fit.")
    series = fittable(q)
    surface = surface_for(floats(series), model, estimator)
    earlier = None if previous is None else dynamics_of(previous)
    warm = warm_start(surface, earlier)
    peak = search(surface, warm, thorough=True, progress=portion(progress, 0, 0.8))
    found = Curvature(surface, peak.x)
    lead = _lead_over_one_source(found, portion(progress, 0.8, 0.95))
    findings = Findings(peak.converged, lead, role_conflict(surface, peak.x))
    progress(0.95, "Working out the uncertainty")
    curvature, named = name_sources(found, labels, None if warm is None else earlier)
    return _assemble(model, curvature, series, named, findings)


def relabel(fit: Fit, rule: str) -> Fit:
    """The same fit with its two risks named by another rule."""
    require_choice("labelling rule", rule, LABEL_RULES)
    before = curvature_of(fit)
    after, labels = name_sources(before, rule, None)
    # Naming changes only the wording of these two; the rest rest on the search, which is not repeated.
    reworded = ("at_bound", "labels_uncertain")
    fresh = _assemble(fit.model, after, series_of(fit), labels, Findings(converged=True))
    warnings = [w for w in fit.warnings if w.code not in (*reworded, "short_sample")]
    warnings += [w for w in fresh.warnings if w.code in (*reworded, "short_sample")]
    if after is before:
        return replace(fit, labels=labels, warnings=tuple(warnings))
    errors = {name: _exchange(getattr(fit, name)) for name in ("std_errors", "sandwich_errors")}
    return replace(fit, labels=labels, warnings=tuple(warnings), _dynamics=dynamics_of(fit).swapped(), **errors)


def _exchange(errors: ByName) -> Any:
    other = {"gamma": "delta", "delta": "gamma"}
    return ByName({name: errors[other.get(name[:-1], name[:-1]) + name[-1]] for name in errors})


def _lead_over_one_source(found: Curvature, progress: Progress) -> float | None:
    """By how much the AIC is lower than that of the same model with one source."""
    variant, estimator = found.surface.variant, found.surface.estimator
    if not variant.two_sources:
        return None
    rival = Surface(found.surface.q, Variant("", (variant.moving[0], variant.moving[2])), estimator)
    peak = search(rival, None, thorough=False)
    lead = _aic(Curvature(rival, peak.x)) - _aic(found)
    # A higher one-source peak matters only if the verdict is near enough to turn.
    if not estimator.by_role and AIC_MARGIN <= lead < _SAFE_LEAD:
        lead = _aic(Curvature(rival, search(rival, peak.x, True, progress).x)) - _aic(found)
    return lead


def _aic(curvature: Curvature) -> float:
    return 2 * (curvature.parameters - curvature.surface.evaluate(curvature.x)[0])


def _assemble(model: str, curvature: Curvature, series: pd.Series, labels: Labels, findings: Findings) -> Fit:
    surface = curvature.surface
    return Fit(
        model=model,
        estimator=surface.estimator.name,
        loglik=surface.evaluate(curvature.x)[0],
        std_errors=ByName(curvature.errors(curvature.stated)),
        sandwich_errors=ByName(curvature.errors(curvature.sandwich)),
        labels=labels,
        warnings=fit_warnings(curvature, series, labels, findings),
        _dynamics=surface.to_dynamics(curvature.x),
        _q=series,
    )
