"""Looking closer at the maxima: the prices around one, and who sets them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from acaf_core.data.panel.maxima import Exclusion, daily_maxima, stamp_seconds
from acaf_core.data.panel.panel import DAY, Panel
from acaf_core.errors import InputError


def price_window(panel: Panel, ticker: str, stamp: object, around: int = 15) -> pd.DataFrame:
    """`price` and `loss` for the dates or bars around one. From returns, the price is an index that starts at 100."""
    own = panel.rows_of(ticker)
    if own.start == own.stop:
        raise InputError(f'There is no series "{ticker}" in this data.')
    centre = own.start + int(np.searchsorted(panel.points.stamp[own], stamp_seconds(stamp)))
    window = panel.points[max(own.start, centre - around) : min(own.stop, centre + around + 1)]
    price = window.price
    if panel.reading.content == "returns":
        price = 100 * np.exp(-np.r_[0, np.cumsum(window.loss[1:])].clip(-500, 500))
    index = window.stamp.astype("datetime64[s]") if panel.is_dated else window.stamp // DAY
    return pd.DataFrame({"price": price, "loss": window.loss}, index=pd.Index(index, name="stamp"))


def frequent_sources(panel: Panel, exclusions: Iterable[Exclusion] = ()) -> pd.DataFrame:
    """Who sets the maximum, most often first: `source`, `days`, `share` and `largest_loss`.

    The source is the ticker, or the time of day where there is one intraday series.
    """
    return count_sources(daily_maxima(panel, exclusions), by_ticker=len(panel.names) > 1)


def count_sources(maxima: pd.DataFrame, *, by_ticker: bool) -> pd.DataFrame:
    source = maxima["ticker" if by_ticker else "source"].rename("source")
    table = maxima["q"][source != ""].groupby(source).agg(days="size", largest_loss="max").reset_index()
    table.insert(2, "share", table["days"] / len(maxima))
    return table.sort_values(["days", "largest_loss"], ascending=False, ignore_index=True)
