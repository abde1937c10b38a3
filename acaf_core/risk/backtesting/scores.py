"""Each method's record at each level."""

import numpy as np
import pandas as pd

from acaf_core.risk.backtesting import statistics

METHOD_TITLES = {
    "calibrated": "Calibrated (shown on the monitor)",
    "acaf": "Plain AcAF",
    "acf": "AcF (one source of risk)",
    "frechet": "Static Fréchet",
    "historical": "Historical simulation",
    "filtered": "Filtered historical simulation",
}

# Column of the scores: its title, and what it says.
TEST_MEANINGS = {
    "breach_rate": ("Breach rate", "The share of days worse than forecast: ideally 5% at 95% and 1% at 99%."),
    "kupiec_p": ("Kupiec", "If it fails, there were more or fewer breaches than chance explains."),
    "independence_p": ("Independence", "If it fails, one breach changed the odds of another on the next day."),
    "christoffersen_p": ("Christoffersen", "If it fails, the breaches were wrong in number, came in runs, or both."),
    "dynamic_quantile_p": (
        "Dynamic quantile",
        "If it fails, breaches could have been predicted from recent breaches or from the forecast itself.",
    ),
    "shortfall_p": ("Expected shortfall", "If it fails, breaches went deeper than the expected shortfall said."),
    "shortfall_ratio": ("Depth", "The mean breach over its expected shortfall: ideally 1."),
    "loss_ratio": (
        "Loss ratio",
        "The forecast's error (quantile loss) over that of filtered historical simulation: under 1 is better.",
    ),
    "diebold_mariano_p": ("Diebold-Mariano", "Under 0.05, the loss ratio is further from 1 than chance explains."),
    "basel": (
        "Basel colour",
        "The bank supervisors' traffic light for the last 250 days: yellow is suspiciously many breaches, "
        "red almost surely too many.",
    ),
}

# A verdict rests on several tests at two levels, and one of them would often fail by luck. So they share a 5% chance
# of wronging a perfect forecast: half for the two counts, and half for the six stricter tests.
SIGNIFICANT = 0.05
_COUNT, _STRICTER = SIGNIFICANT / 2 / 2, SIGNIFICANT / 2 / 6
FAILS_BELOW = {
    "kupiec_p": _COUNT,
    "christoffersen_p": _COUNT,
    "independence_p": _STRICTER,
    "dynamic_quantile_p": _STRICTER,
    "shortfall_p": _STRICTER,
}

_RIVAL = "filtered"


def score(forecasts: pd.DataFrame) -> pd.DataFrame:
    """One row a method and level, on the days for which it made a forecast. A test that cannot be made is NaN."""
    groups = dict(iter(forecasts.groupby(["method", "level"], sort=False)))
    rows = []
    for (method, level), days in groups.items():
        made = days["var"].notna().to_numpy()
        if made.any():
            q, var, es = days[["q", "var", "es"]].to_numpy()[made].T
            rival = groups[_RIVAL, level]["var"].to_numpy()[made]
            rows.append({"method": method, "level": level} | _record(q, var, es, rival, level))
    return pd.DataFrame(rows)


def _record(q: np.ndarray, var: np.ndarray, es: np.ndarray, rival: np.ndarray, level: float) -> dict[str, object]:
    breaches = q > var
    loss, rival_loss = (statistics.quantile_loss(q, forecast, level) for forecast in (var, rival))
    recent, judged = breaches[-statistics.BASEL_DAYS :], breaches & (es > 0)
    tests = {
        "kupiec_p": statistics.kupiec(breaches, level),
        "independence_p": statistics.independence(breaches, level),
        "christoffersen_p": statistics.christoffersen(breaches, level),
        "dynamic_quantile_p": statistics.dynamic_quantile(breaches, var, level),
        "shortfall_p": statistics.shortfall_test(q, var, es),
        "diebold_mariano_p": statistics.diebold_mariano(loss, rival_loss),
    }
    return {
        "days": len(q),
        "breaches": int(breaches.sum()),
        "expected": round(len(q) * (1 - level), 9),
        "breach_rate": breaches.mean(),
        "quantile_loss": loss.mean(),
        "loss_ratio": loss.mean() / rival_loss.mean() if rival_loss.any() else np.nan,
        **{name: test.p_value if test else np.nan for name, test in tests.items()},
        "days_without_es": int(np.isnan(es).sum()),
        "basel": statistics.basel_colour(int(recent.sum()), len(recent), level),
        "basel_breaches": int(recent.sum()),
        "shortfall_ratio": np.mean(q[judged] / es[judged]) if judged.any() else np.nan,
    }
