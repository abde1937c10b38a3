"""Forecasts made as they would have been at the time, and how they fared."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from acaf_core.errors import InputError
from acaf_core.model import MODELS, STEADY, States, estimator_named, fittable
from acaf_core.progress import Progress, portion, silent
from acaf_core.risk.backtesting.calibrated import issue, score_horizons, score_parts
from acaf_core.risk.backtesting.crises import CrisisRecord, is_volatile, score_alarms
from acaf_core.risk.backtesting.refits import Recipe, Refit, refit
from acaf_core.risk.backtesting.schedule import BacktestOptions, Window, windows
from acaf_core.risk.backtesting.scores import score
from acaf_core.risk.backtesting.verdict import verdict
from acaf_core.risk.cross_section.digest import PanelSignals
from acaf_core.risk.cross_section.watching import watch_history, watch_record
from acaf_core.risk.dominance import regimes
from acaf_core.risk.forecasting.empirical import LEVELS, Tail, filtered, historical
from acaf_core.risk.forecasting.forecasts import plain


@dataclass(frozen=True, eq=False)
class Backtest:
    """Each field is JSON or a table on a plain index. A `date` is the day forecast; for a fit, its first such day.

    The fields from `parts` on are None in a backtest stored by an earlier version, and the last two without a panel.
    """

    options: dict[str, Any]  # the BacktestOptions, with `start` filled in
    grade: str  # good, mixed, poor or unclear
    verdict: list[str]  # sentences; the first is the headline
    scores: pd.DataFrame  # method, level, days, breaches, expected, quantile_loss and the keys of TEST_MEANINGS
    forecasts: pd.DataFrame  # date, q, method, level, var, es
    real_time: pd.DataFrame  # date, sigma, alpha1, alpha2, dominant, p_exopathic, regime, volatile: from earlier days
    drift: pd.DataFrame  # date, converged, at_bound, renamed and the parameters: a row for each refit
    failures: pd.DataFrame  # date, model, reason
    below_mu: pd.DataFrame  # date, model, q, mu: values that the fit in force held to be impossible
    parts: pd.DataFrame | None = None  # part, level, loss_ratio, gain, diebold_mariano_p: of the calibrated forecast
    horizons: pd.DataFrame | None = None  # days, level, breach_rate, loss_ratio, periods, breaches, kupiec_p
    watch: pd.DataFrame | None = None  # date, ticker, chance: each day's five likeliest to be its worst
    watch_record: dict[str, Any] | None = None  # the fields of a WatchRecord

    @property
    def can_mark_crises(self) -> bool:
        """Whether the days have dates and the model splits risk."""
        return self.real_time["date"].dtype.kind == "M" and bool((self.real_time["dominant"] != "").any())

    def crises(self, events: pd.DataFrame | None = None) -> CrisisRecord | None:
        """Real-time dominance and a plain rule against dated events (`date`, `name`), or else the built-in ones.

        None if no event falls among the days tested, or it cannot mark crises.
        """
        return score_alarms(self.real_time, events) if self.can_mark_crises else None


def backtest(
    q: pd.Series,
    options: BacktestOptions | None = None,
    progress: Progress = silent,
    threads: int | None = None,
    signals: PanelSignals | None = None,
) -> Backtest:
    """Walk forward through q. No forecast uses its own day or a later one, and `threads` changes only the speed.

    With the panel's `signals`, the calibrated forecast uses all the prices, and the watch list is tested too.
    """
    options = (options or BacktestOptions()).settled(len(q))
    series = fittable(q)
    values, schedule = series.to_numpy(), windows(len(series), options)
    start = schedule[0].split
    two_sources = options.model if MODELS[options.model].two_sources else "acaf"
    models = {"acaf": two_sources, "acf": "acf", "frechet": "frechet"}
    needed = list(dict.fromkeys([options.model, *models.values()]))
    steady = Recipe(options.model, STEADY.name)
    recipes = [Recipe(model, options.estimator) for model in needed]
    fits = refit(values, schedule, list(dict.fromkeys([*recipes, steady])), portion(progress, 0, 0.8), threads)
    refits = {recipe.model: fits[recipe] for recipe in recipes}
    chosen = refits[options.model]
    if chosen[-1].dynamics is None:
        raise InputError(f"No window of the backtest could be fitted. {chosen[-1].failure}")

    issued = issue(series, signals, schedule, fits[steady], portion(progress, 0.8, 0.95))
    tails = {"calibrated": [issued.tail]}
    progress(0.95, "Scoring the forecasts")
    states = {model: list(map(partial(_states, values), schedule, refits[model])) for model in needed}
    tails |= {method: list(map(plain, states[model])) for method, model in models.items()}
    tails |= {"historical": [historical(values[:-1], start)], "filtered": [filtered(values[:-1], start)]}
    tested = pd.DataFrame({"date": series.index[start:], "q": values[start:]})
    forecasts = _forecast_table(tested, tails)
    scores, parts = score(forecasts), score_parts(series, signals, issued.tail)
    grade, sentences = verdict(scores, parts)
    dates = series.index[[window.split for window in schedule]]
    real_time = _real_time(tested, states[options.model], chosen, MODELS[options.model].splits_risk)
    record = signals and watch_record(signals, series.index[start], series.index[-1])
    watch = watch_history(signals) if signals and record else None
    return Backtest(
        options=asdict(options),
        grade=grade,
        verdict=sentences,
        scores=scores,
        forecasts=forecasts,
        real_time=real_time.assign(volatile=is_volatile(series, signals)[start:]),
        drift=_drift(dates, chosen),
        failures=_failures(dates, refits),
        # An estimator that censors the left tail makes no claim about the lowest values.
        below_mu=_below_mu(tested, states)[: 0 if estimator_named(options.estimator).censored_share else None],
        parts=parts,
        horizons=score_horizons(values, issued.horizons),
        watch=None if watch is None else watch[watch["date"].isin(tested["date"])].reset_index(drop=True),
        watch_record=asdict(record) if record else None,
    )


def _states(q: np.ndarray, window: Window, fit: Refit) -> States:
    if fit.dynamics is None:
        return States(np.nan, *np.full((3, window.end - window.split), np.nan))
    return fit.dynamics.states(q[fit.trained.begin : window.end - 1])[window.split - fit.trained.begin :]


def _forecast_table(tested: pd.DataFrame, tails: dict[str, list[Tail]]) -> pd.DataFrame:
    tables = []
    for method, parts in tails.items():
        var, es = np.concatenate([part.var for part in parts]), np.concatenate([part.es for part in parts])
        tables += [
            tested.assign(method=method, level=level, var=var[:, i], es=es[:, i]) for i, level in enumerate(LEVELS)
        ]
    return _by_date(tables)


def _real_time(tested: pd.DataFrame, parts: list[States], refits: list[Refit], splits_risk: bool) -> pd.DataFrame:
    sigma, alpha1, alpha2 = np.hstack([[states.sigma, states.alpha1, states.alpha2] for states in parts])
    dominant = np.where(splits_risk & ~np.isnan(alpha2), np.where(alpha2 < alpha1, "exopathic", "endopathic"), "")
    chances = [
        np.full(len(states), np.nan) if fit.p_exopathic is None else fit.p_exopathic
        for states, fit in zip(parts, refits, strict=True)
    ]
    table = tested[["date"]].assign(sigma=sigma, alpha1=alpha1, alpha2=alpha2, dominant=dominant)
    table["p_exopathic"] = np.concatenate(chances)
    # With no days to say otherwise, the rarer risk is the exopathic one: hindsight must not choose it.
    return table.assign(regime=regimes(table, fitted_days=0))


def _drift(dates: pd.Index, refits: list[Refit]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "date": date,
            "converged": fit.converged,
            "at_bound": fit.at_bound,
            "renamed": fit.renamed,
            **fit.dynamics.params,
        }
        for date, fit in zip(dates, refits, strict=True)
        if fit.dynamics and not fit.failure
    )


def _failures(dates: pd.Index, refits: dict[str, list[Refit]]) -> pd.DataFrame:
    tables = [
        pd.DataFrame({"date": dates, "model": model, "reason": pd.array([fit.failure for fit in fits], dtype="str")})
        for model, fits in refits.items()
    ]
    return _by_date(tables).dropna(ignore_index=True)


def _below_mu(tested: pd.DataFrame, states: dict[str, list[States]]) -> pd.DataFrame:
    tables = [
        tested.assign(model=model, mu=np.concatenate([np.full(len(part), part.mu) for part in parts]))
        for model, parts in states.items()
    ]
    table = _by_date(tables)
    return table.loc[table["q"] <= table["mu"], ["date", "model", "q", "mu"]].reset_index(drop=True)


def _by_date(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Interleave tables that have the same rows."""
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
