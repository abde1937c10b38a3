"""Well-known market events, to lay over a chart. No calculation uses them."""

import pandas as pd

_EVENTS = (
    ("1987-10-19", "Black Monday"),
    ("1992-09-16", "Sterling leaves the ERM"),
    ("1997-10-27", "Asian crisis sell-off"),
    ("1998-08-17", "Russia defaults"),
    ("2000-04-14", "Dot-com crash"),
    ("2001-09-17", "US markets reopen after 11 September"),
    ("2002-07-22", "WorldCom bankrupt"),
    ("2007-08-09", "BNP Paribas freezes funds"),
    ("2008-03-17", "Bear Stearns sold"),
    ("2008-09-15", "Lehman Brothers fails"),
    ("2010-05-06", "Flash crash"),
    ("2011-03-11", "Tōhoku earthquake"),
    ("2011-08-08", "US credit rating cut"),
    ("2014-02-25", "Mt. Gox closes"),
    ("2015-01-15", "Swiss franc cap dropped"),
    ("2015-08-24", "China sell-off"),
    ("2016-06-24", "Brexit vote result"),
    ("2018-02-05", "Volatility spike"),
    ("2020-03-12", "COVID-19 crash"),
    ("2022-02-24", "Russia invades Ukraine"),
    ("2022-11-11", "FTX bankrupt"),
    ("2023-03-10", "Silicon Valley Bank fails"),
    ("2024-08-05", "Yen carry trade unwinds"),
    ("2025-04-03", "US tariff sell-off"),
)


def market_events(index: pd.Index) -> pd.DataFrame:
    """The events (`date`, `name`) within the span of `index`, dated by the day markets felt them."""
    events = pd.DataFrame(_EVENTS, columns=["date", "name"]).astype({"date": "datetime64[s]"})
    if not isinstance(index, pd.DatetimeIndex) or index.empty:
        return events.iloc[:0]
    days = index.tz_localize(None)
    return events[events["date"].between(days[0], days[-1])].reset_index(drop=True)
