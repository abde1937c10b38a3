"""Splits that Yahoo announces in a reply whose prices do not allow for them yet."""

import numpy as np
import pandas as pd

_SMALLEST = np.log(1.2)  # a smaller split cannot be told from a day's move
_TOLERANCE = 0.4  # of the split's own jump


def allow_for_splits(closes: pd.Series, splits: pd.Series) -> tuple[pd.Series, list[str]]:
    """The closes with each announced split's false jump taken out, and a sentence for each. Real moves stay."""
    notes = []
    for moment, ratio in splits.items():
        size = float(np.log(ratio))
        jumps = np.diff(np.log(closes.to_numpy()), prepend=np.nan) / size
        first_after = int(closes.index.searchsorted(pd.Timestamp(str(moment.date()), tz=moment.tz)))
        factors = _factors(jumps, first_after, ratio) if abs(size) >= _SMALLEST else None
        if factors is not None:
            closes = closes * factors
            terms = f"{ratio:g}-for-1" if ratio > 1 else f"1-for-{1 / ratio:.4g}"
            notes.append(f"Yahoo's prices did not allow for its {terms} split of {moment:%Y-%m-%d}, and now do.")
    return closes, notes


def _factors(jumps: np.ndarray, first_after: int, ratio: float) -> np.ndarray | None:
    """`jumps` are in units of the split: −1 is a step from old shares to new, and +1 a step back."""
    down, up = np.abs(jumps + 1) < _TOLERANCE, np.abs(jumps - 1) < _TOLERANCE
    factors, last = np.ones(len(jumps)), len(jumps) - 1
    near = [row for row in (first_after, first_after - 1, first_after + 1) if 0 < row <= last]
    if (step := next((row for row in near if down[row]), None)) is not None:
        factors[step - 1 if up[step - 1] else 0 : step] = 1 / ratio  # one bar is in old shares, or all before it
    elif last in near and last <= first_after and up[last]:
        factors[last] = 1 / ratio
    else:
        return None
    return factors
