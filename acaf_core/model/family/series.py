"""What the model accepts as a series of maxima."""

from typing import Any

import numpy as np
import pandas as pd

from acaf_core.errors import InputError

FEWEST_DAYS = 100


def as_series(q: Any) -> pd.Series:
    """A private float copy of q on its own index, checked to be one column of finite numbers in time order."""
    if isinstance(q, pd.DataFrame):
        if q.shape[1] != 1 and "q" not in q.columns:
            raise InputError(f"The table has {q.shape[1]} columns. Pass the one that holds each day's maximum.")
        q = q["q"] if "q" in q.columns else q.iloc[:, 0]
    try:
        raw = q if isinstance(q, pd.Series) else pd.Series(q if np.ndim(q) == 1 else np.squeeze(q, axis=1))
        if raw.dtype.kind in "mMcb":
            raise TypeError
        values = raw.to_numpy(dtype=float, na_value=np.nan, copy=True)
    except (TypeError, ValueError):
        raise InputError("The maxima must be a single series of numbers, one for each day.") from None
    index = raw.index
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        raise InputError(
            f"{len(bad):,} of the values are missing or infinite, the first at {day_name(index[bad[0]])}. "
            "Remove or correct them."
        )
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) and not index.is_monotonic_increasing:
        raise InputError("The dates are not in order, and the model reads each day as following the last. Sort them.")
    return pd.Series(values, index=index, name="q")


def fittable(q: Any) -> pd.Series:
    series = as_series(q)
    if len(series) < FEWEST_DAYS:
        raise InputError(
            f"There are only {len(series)} days of data, and a fit needs at least {FEWEST_DAYS} "
            "(1,000 or more for one to rely on). Use a longer history."
        )
    ordered = np.sort(series.to_numpy())  # not by pandas, whose overhead counts over a backtest's thousands of fits
    distinct = 1 + np.count_nonzero(ordered[1:] != ordered[:-1])
    if distinct == 1:
        raise InputError(
            f"The series is constant: every value is {series.iloc[0]:g}, so there is no risk to model. "
            "Check that the right column was read."
        )
    if distinct < 5:
        raise InputError(
            f"The series is nearly constant: it takes only {distinct} different values, too few to show a tail. "
            "Check that the right column was read and that it was not rounded."
        )
    largest = max(-ordered[0], ordered[-1])
    if not 1e-30 < largest < 1e30:
        raise InputError(
            f"The largest value, {largest:.3g} at {day_name(series.abs().idxmax())}, is too extreme to compute with. "
            "Correct it, or change the unit of the series."
        )
    return series


def day_name(label: object) -> str:
    if isinstance(label, pd.Timestamp):
        return str(label.date() if label == label.normalize() else label)
    return f"row {label}"
