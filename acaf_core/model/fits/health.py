"""What can be wrong with a fit, said in plain words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from acaf_core.falls import shown_fall
from acaf_core.model.estimation.coordinates import GAP, MEMORY, RATE, SWING
from acaf_core.model.estimation.estimators import Estimator, estimator_named
from acaf_core.model.estimation.labels import Labels
from acaf_core.model.estimation.roles import RoleConflict
from acaf_core.model.estimation.surface import Surface
from acaf_core.model.estimation.uncertainty import Curvature
from acaf_core.model.family.distribution import States
from acaf_core.model.family.series import day_name
from acaf_core.model.family.variants import MODELS, SYMBOLS
from acaf_core.model.fits.result import Fit, FitWarning, dynamics_of, series_of

RELIABLE_DAYS = 1000
# The gain in AIC that a larger model must show. With none, the search's best of many peaks would too often find two
# risks in a series that has one.
AIC_MARGIN = 4.0
_GUMBEL_ALPHA = 50  # beyond it, a Fréchet tail cannot be told from an exponential one
_SAME_PATHS = 0.02  # typical gap between log α1 and log α2
_KS_AT_1_PERCENT = 1.628  # √n times the largest gap between the PIT's distribution and the uniform
_DEGENERATE = {"at_bound", "tail_not_identified", "not_converged"}


@dataclass(frozen=True)
class Findings:
    """What only the search knows."""

    converged: bool
    lead: float | None = None  # in AIC, over the same model with one source
    conflict: RoleConflict | None = None


def fit_warnings(curvature: Curvature, q: pd.Series, labels: Labels, findings: Findings) -> tuple[FitWarning, ...]:
    """Most serious first."""
    states = curvature.surface.to_dynamics(curvature.x).states(q)
    return (
        *_not_converged(findings),
        *_prior_conflict(findings.conflict),
        *_one_source(states, findings),
        *_price_limit(curvature.surface),
        *_tail_not_identified(curvature, states),
        *_infinite_mean(states, q.index),
        *_poor_calibration(daily_pit(states[:-1], curvature.surface)),
        *_at_bound(curvature),
        *_labels_uncertain(labels),
        *_short_sample(len(q), curvature.surface.estimator),
    )


def split_supported(fit: Fit) -> bool:
    """Whether the fit gives grounds to speak of two risks."""
    return MODELS[fit.model].splits_risk and all(warning.code != "one_source" for warning in fit.warnings)


def suggests_penalised(fit: Fit) -> bool:
    """Whether the sample is short or degenerate enough for the penalised estimator to be the better choice."""
    troubled = any(warning.code in {"short_sample", *_DEGENERATE} for warning in fit.warnings)
    return troubled and estimator_named(fit.estimator).prior is None


def is_degenerate(fit: Fit) -> bool:
    """Whether the fit's reading of the two risks is unusable in a way that a steady refit would mend.

    That is a fit at an edge, or one that calls most days exopathic, the state that should be the exception.
    """
    if estimator_named(fit.estimator).by_role:
        return False
    if any(warning.code in {"price_limit", *_DEGENERATE} for warning in fit.warnings):
        return True
    states = dynamics_of(fit).states(series_of(fit))
    return MODELS[fit.model].splits_risk and bool(np.mean(states.alpha2 < states.alpha1) > 0.5)


def _labels_uncertain(labels: Labels) -> Iterator[FitWarning]:
    if labels.confidence is not None and labels.uncertain:
        yield FitWarning(
            "labels_uncertain",
            "The two risks could be under each other's names: the data give these names a confidence of only "
            f"{math.floor(100 * labels.confidence)}%.",
            "Forecasts do not depend on the names. Before reading much into which risk dominates, try the other "
            "naming rules.",
        )


def _not_converged(findings: Findings) -> Iterator[FitWarning]:
    if not findings.converged:
        yield FitWarning(
            "not_converged",
            "The search stopped before it settled, so these may not be the best parameters.",
            "Look for errors and long runs of equal values in the data, or try another estimator or a simpler model.",
        )


def _one_source(states: States, findings: Findings) -> Iterator[FitWarning]:
    if findings.lead is None:
        return
    if np.median(np.abs(np.log(states.alpha1 / states.alpha2))) < _SAME_PATHS:
        evidence = "the two tail indices are almost the same"
    elif findings.lead < AIC_MARGIN:  # the models are not nested, so no χ² test
        evidence = "a model with one risk fits about as well, once its fewer parameters are counted"
    else:
        return
    yield FitWarning(
        "one_source",
        f"The data do not support a split into two risks: {evidence}.",
        "Do not read meaning into which risk dominates. The one-source model (AcF) describes this series more simply.",
    )


def _prior_conflict(conflict: RoleConflict | None) -> Iterator[FitWarning]:
    if conflict is not RoleConflict.NAMES:
        return
    yield FitWarning(
        "prior_conflict",
        "The data conflict with the prior that names the two risks. It expects one index both to fall further in "
        "stress and to recover more slowly, but here the one that falls further recovers faster.",
        "The names may be the wrong way round. Compare with the maximum-likelihood fit before reading which risk "
        "dominates. Forecasts do not depend on the names.",
    )


def _price_limit(surface: Surface) -> Iterator[FitWarning]:
    if surface.limit is None:
        return
    loss, days = surface.limit.loss, surface.limit.days
    fall = f" (a fall of {shown_fall(loss)})" if 0 < loss < 1 else ""
    treatment = (
        "This fit counts those days only as having reached it, so the tail index describes the market without a limit."
        if surface.estimator.censors_price_limit
        else "This fit takes the pile for a thin tail, which inflates α. The steady estimator allows for it."
    )
    yield FitWarning(
        "price_limit",
        f"The maxima pile up at {loss:.4g}{fall}, as they do at an exchange's daily price limit: {days:,} days "
        f"({days / len(surface.q):.1%}) reach it.",
        f"{treatment} Read a forecast beyond the limit as a fall that trading may spread over several days.",
    )


def _tail_not_identified(curvature: Curvature, states: States) -> Iterator[FitWarning]:
    lowest = float(np.median(np.fmin(states.alpha1, states.alpha2)))
    if lowest > _GUMBEL_ALPHA or (curvature.x[GAP] > 0 and GAP not in curvature.loose):
        yield FitWarning(
            "tail_not_identified",
            f"The fit finds no heavy tail: the tail index is typically {lowest:,.0f}, and a far larger one would fit "
            "as well. The levels of α, σ and μ mean nothing here.",
            "Read only the rises and falls of α. The forecast losses are not affected.",
        )


def _infinite_mean(states: States, index: pd.Index) -> Iterator[FitWarning]:
    days = np.flatnonzero(np.fmin(states.alpha1, states.alpha2) <= 1)
    if len(days):
        first = day_name(index[days[0]]) if days[0] < len(index) else "the day after the data end"
        when = f"On one day ({first})" if len(days) == 1 else f"On {len(days):,} days (the first is {first})"
        yield FitWarning(
            "infinite_mean",
            f"{when} the tail index is 1 or less: a tail so heavy that the model has no expected shortfall.",
            "Check the largest values just before for data errors. If they are real, rely on the calibrated forecast "
            "rather than the plain one.",
        )


def daily_pit(states: States, surface: Surface) -> np.ndarray:
    """Each day's probability integral transform. A censored day's is drawn, always alike, from those it may have."""
    chance = states.cdf(np.clip(surface.q, surface.low, surface.high))
    draws = np.random.default_rng(0).random(len(chance))
    censored = [surface.q <= surface.low, surface.q >= surface.high]
    return np.select(censored, [draws * chance, 1 - draws * (1 - chance)], chance)


def uniform_distance(pit: np.ndarray) -> float:
    """The Kolmogorov-Smirnov distance from the uniform distribution."""
    excess = np.sort(pit) - np.arange(len(pit)) / len(pit)
    return float(max(excess.max(), 1 / len(pit) - excess.min()))


def _poor_calibration(pit: np.ndarray) -> Iterator[FitWarning]:
    distance = uniform_distance(pit)
    # In a very long series even a harmless gap is significant, so it must also be large enough to matter.
    if distance > max(_KS_AT_1_PERCENT / math.sqrt(len(pit)), 0.02):
        yield FitWarning(
            "poor_calibration",
            f"The model's probabilities do not match what happened: they are off by up to {100 * distance:.1f} "
            "percentage points, more than chance explains.",
            "Look for errors among the largest and smallest values, and run the backtest before trusting a forecast.",
        )


def _at_bound(curvature: Curvature) -> Iterator[FitWarning]:
    stuck, low = curvature.surface.at_bound(curvature.x), curvature.surface.at_lower_bound(curvature.x)
    effects = []
    for first, title in zip(range(0, GAP, 4), curvature.surface.variant.state_titles, strict=False):
        if low[first + SWING]:
            effects.append(f"{title} does not move")
            continue
        if stuck[first + MEMORY]:
            effects.append(f"{title} {'has no memory beyond a day' if low[first + MEMORY] else 'never settles back'}")
        if stuck[first + RATE]:
            manner = "in proportion to a loss, without limit" if low[first + RATE] else "only to the calmest days"
            effects.append(f"{title} reacts {manner}")
    if low[GAP]:
        effects.append("the floor μ touches the smallest value, as happens when many days share it")
    if stuck.any():
        names = ", ".join(name for name, on_edge in zip(SYMBOLS.values(), stuck, strict=True) if on_edge)
        meaning = f": {'; '.join(effects)}" if effects else ""
        steady = curvature.surface.estimator.by_role
        yield FitWarning(
            "at_bound",
            f"The fit ran to the edge of the allowed range for {names}{meaning}. No standard error exists there.",
            "Compare the simpler models." if steady else "Try the steady estimator. A simpler model may also do.",
        )


def _short_sample(days: int, estimator: Estimator) -> Iterator[FitWarning]:
    if days < RELIABLE_DAYS:
        meanwhile = "Until then the prior weighs heavily." if estimator.by_role else "Or try the steady estimator."
        yield FitWarning(
            "short_sample",
            f"There are only {days:,} days of data. With fewer than {RELIABLE_DAYS:,}, the tail indices are rough.",
            f"Use a longer history if there is one. {meanwhile}",
        )
