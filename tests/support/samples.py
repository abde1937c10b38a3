"""Made-up prices, as files would hold them."""

import os
import time

import numpy as np
import pandas as pd

from acaf_core.model import simulate
from acaf_core.workspace import importing, modelling
from acaf_core.workspace.storage.files import DAY, new_id


def prices(days=400, tickers=("AAA", "BBB", "CCC", "DDD", "EEE", "FFF"), seed=0):
    """A longer table from the same seed begins with the shorter one."""
    shocks = np.random.default_rng(seed).standard_t(4, (days, len(tickers)))
    volatility = 0.012 * np.exp(0.5 * np.sin(np.arange(days) / 25))[:, None]
    dates = pd.bdate_range("2015-01-01", periods=days, name="date")
    return pd.DataFrame(100 * np.exp(np.cumsum(volatility * shocks, axis=0)), dates, list(tickers)).round(6)


def csv(table):
    return table.to_csv().encode()


def maxima_csv(days, seed=0, preset="sp500"):
    return csv(simulate(preset, days, seed)["q"])


def uploaded(workspace, content, name="prices.csv"):
    upload = new_id()
    workspace.upload_folder(upload).mkdir()
    (workspace.upload_folder(upload) / name).write_bytes(content)
    return upload


def aged(path, days):
    os.utime(path, (time.time() - days * DAY,) * 2)
    return path


def fitted(workspace, content, name=None, **choices):
    draft = importing.draft_from_upload(workspace, uploaded(workspace, content), name)
    importing.read_draft(workspace, draft.id)
    return modelling.fit_analysis(workspace, draft.id, **choices)


def under_odd_headings(table, headings="Kdy,Papir,Prvni,Druha"):
    """Rows of date, ticker and two numbers, of which only the second is the price. Nothing says so."""
    rows = table.stack().rename("price").reset_index()
    rows.insert(2, "other", rows["price"].iloc[::-1].to_numpy())
    return rows.to_csv(index=False, header=headings.split(",")).encode()
