"""A small synthetic market, and the rules for its maxima written plainly in pandas as the tests' oracle."""

import numpy as np
import pandas as pd

from acaf_core.data import ImportOptions, daily_maxima, read_panel


def daily_prices(days=30, seed=1):
    """One series crosses 1,000, and one falls by a third across a missing price, which counts."""
    rng = np.random.default_rng(seed)
    logs = np.cumsum(rng.normal(0, 0.015, (days, 3)), axis=0)
    prices = pd.DataFrame(
        np.exp(logs - logs.mean(axis=0)) * [48, 1000, 177], pd.bdate_range("2024-03-01", periods=days)
    )
    prices.columns, prices.index.name = ["ZQA", "ZQB", "ZQC"], "date"
    prices.iloc[12:, 2] *= 0.67
    prices.iloc[11, 2] = np.nan
    return prices.round(2)


def minute_prices(seed=2, step="1min"):
    """Four mornings, with a fall overnight and another across a pause, neither of which must count."""
    rng = np.random.default_rng(seed)
    days = [pd.date_range(f"2024-03-{day} 09:30", f"2024-03-{day} 10:30", freq=step) for day in (11, 12, 13, 14)]
    stamps = days[0].append(days[1:])
    prices = pd.Series(1400 * np.exp(np.cumsum(rng.normal(0, 0.001, len(stamps)))), stamps, name="ZQA")
    prices["2024-03-12":] *= 0.9
    prices["2024-03-13 10:00":] *= 0.95
    return prices.drop(prices["2024-03-13 09:50":"2024-03-13 10:04"].index).round(2).rename_axis("time")


def expected_losses(prices, max_gap=14):
    logs = np.log(prices.where(prices > 0).dropna(how="all"))
    age = logs.apply(lambda own: own.dropna().index.to_series().diff() / pd.Timedelta(days=1)).reindex(logs.index)
    return (logs.ffill().shift() - logs).where((age <= max_gap) | logs.shift().notna())


def expected_daily(prices, max_gap=14):
    loss = expected_losses(prices, max_gap)
    padded = (loss.count(axis=1) > 1) & (loss.abs().max(axis=1) == 0)
    return loss[~padded].max(axis=1).dropna()


def expected_intraday(prices, minutes=5):
    logs = np.log(prices.resample(f"{minutes}min").last())
    loss = -logs.groupby(logs.index.normalize()).diff()
    return pd.DataFrame(loss).max(axis=1).groupby(loss.index.normalize()).max().dropna()


def write(folder, files):
    """Text, bytes, or a workbook as a dict of sheets of rows."""
    import openpyxl

    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for title, rows in content.items():
                sheet = workbook.create_sheet(title)
                for row in rows:
                    sheet.append([None if cell != cell else cell for cell in row])
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def read(folder, files, continuing=None, **options):
    files = files if isinstance(files, dict) else {"prices.csv": files}
    write(folder, files)
    paths = [folder / name for name in files] if len(files) == 1 else [folder]
    return read_panel(paths, ImportOptions(**options), continuing=continuing)


def assert_maxima(panel, expected, tolerance=1e-9):
    q = daily_maxima(panel)["q"]
    assert list(q.index) == list(expected.index)
    np.testing.assert_allclose(q, expected, atol=tolerance, rtol=0)


def repairs(panel):
    return {repair.code: repair for repair in panel.reading.repairs}
