"""Each day's forecast under a pinned fit."""

import numpy as np
import pandas as pd

from acaf_core.model import MODELS, Fit, States, dynamics_of, fittable
from acaf_core.model import warm_up as warm_up_model
from acaf_core.risk.cross_section.digest import PanelSignals, panel_signals
from acaf_core.risk.days import with_next_day
from acaf_core.risk.dominance import calls, regimes
from acaf_core.risk.forecasting.calibration import calibrate, calibration_of
from acaf_core.risk.forecasting.drivers import volatility_drivers
from acaf_core.risk.forecasting.empirical import LEVELS, Tail
from acaf_core.risk.standing import percentiles

_EXPLODED = 1e30  # where a plain quantile stops, so that it is still a number to score and to export


def forecast_history(fit: Fit, q: pd.Series, signals: PanelSignals | None = None) -> pd.DataFrame:
    """A row for each day of q, then one for tomorrow whose q is NaN. Adding days never changes a forecast.

    q begins with the fitted days. The columns are those of `Fit.paths`, `exopathic_share`, the calibrated `var95`,
    `es95`, `var99` and `es99`, and the model's own as `plain_var95` and so on. NaN marks what does not exist: the
    calibrated figures of the first 21 days, a plain shortfall while a tail index is 1 or less, and the share in a
    model that does not split risk (where `dominant` is empty).

    Then come the day's `call` and `regime`, the `risk_percentile` of its
    `var99` among earlier days, and its `breadth`, which needs the panel's `signals`.
    """
    series, dynamics = fittable(q), dynamics_of(fit)
    values = series.to_numpy()
    # No row of the paths depends on its own day's value, so any number can hold tomorrow's place.
    paths = fit.paths_on(pd.Series(np.r_[values, 0], with_next_day(series.index)))
    states = States(dynamics.mu, *paths[["sigma", "alpha1", "alpha2"]].to_numpy().T)
    columns = {"q": np.r_[values, np.nan]}
    if MODELS[fit.model].splits_risk:
        columns["exopathic_share"] = states.tail_share(LEVELS[-1])
    else:
        paths = paths.assign(dominant="", exopathic_share=np.nan)
    for prefix, tail in {"": calibration_of(fit, series, signals).tail(), "plain_": plain(states)}.items():
        for level, var, es in zip(LEVELS, tail.var.T, tail.es.T, strict=True):
            columns |= {prefix + column("var", level): var, prefix + column("es", level): es}
    history = paths.assign(**columns)
    return history.assign(
        call=calls(paths),
        regime=regimes(paths, fit.n),
        risk_percentile=percentiles(history["var99"]),
        breadth=np.r_[signals.days["breadth"].reindex(series.index), np.nan] if signals else np.nan,
    )


def plain(states: States) -> Tail:
    """The model's own quantiles and shortfalls, untouched short of overflow."""
    es = states[:, None].expected_shortfall(LEVELS)
    return Tail(np.minimum(states[:, None].quantile(LEVELS), _EXPLODED), np.where(es < _EXPLODED, es, np.nan))


def column(measure: str, level: float) -> str:
    return f"{measure}{100 * level:.0f}"


def warm_up() -> None:
    """Compile every kernel, the model's too, or load it from the disk cache."""
    warm_up_model()
    calibrate(np.ones(1), volatility_drivers(pd.Series([1.0]))).tail()
    panel_signals(pd.DataFrame([[0.0]]), pd.DataFrame([[0.0]]))
