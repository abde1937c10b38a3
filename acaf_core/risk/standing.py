"""How high a forecast stands among earlier ones, and the one word for that."""

import pandas as pd

STATUS_FROM = {"stressed": 95, "elevated": 80, "calm": 0}  # the percentile at which each begins
_FEWEST_EARLIER = 60


def percentiles(forecasts: pd.Series) -> pd.Series:
    """0 to 100, among the earlier values only. Ties count half, so that a constant sits at 50."""
    so_far = forecasts.expanding(_FEWEST_EARLIER + 1)
    return 100 * (so_far.rank() - 1) / (forecasts.notna().cumsum() - 1)


def status(percentile: float | None) -> str | None:
    """Calm, elevated or stressed, from a `risk_percentile`. None while there are too few forecasts to rank one."""
    if percentile is None:
        return None
    return next((word for word, least in STATUS_FROM.items() if percentile >= least), None)
