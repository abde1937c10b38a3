"""From file to maxima beside a bare pandas read, and how time and memory grow with the file."""

import gzip
import multiprocessing
import re
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv
import xlsxwriter

from acaf_core import InputError
from acaf_core.data import Exclusion, Limits, daily_maxima, load_panel, read_panel, save_panel, suspects
from benchmarks.measure import DATA, report, seconds

COPIES = 10
SETTINGS = ("ACAF_MAX_UPLOAD_MB", "ACAF_MAX_UNPACKED_MB", "ACAF_MAX_SERIES", "ACAF_MAX_FILES")


class Cost(NamedTuple):
    rows: int
    seconds: float  # of the processor
    gigabytes: float
    refusal: str


def main(data: Path) -> None:
    sp500, bitcoin = (data / "prices" / f"{name}.csv.gz" for name in ("sp500", "btc_bitfinex"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _beside_pandas("sp500", sp500, 1.25)
        _beside_pandas("sp500 as a long file", _long(sp500, 1, folder), 2)
        _beside_pandas("btc_bitfinex", bitcoin, 2)
        _at_a_click(sp500)
        _growth("sp500 as a long file", lambda copies: _long(sp500, copies, folder))
        _growth("btc_bitfinex", lambda copies: _repeated(bitcoin, copies, folder))
        _past_the_limits(sp500, folder)
        _stray_cell(sp500, folder)


def _beside_pandas(name: str, path: Path, at_most: float) -> None:
    calls = (lambda: pd.read_csv(path, index_col=0, parse_dates=True), lambda: daily_maxima(read_panel([path])))
    # In turns, and the best of each, so that other work on the machine slows both alike.
    bare, ours = map(min, zip(*([seconds(call, 1) for call in calls] for _ in range(5)), strict=True))
    report(f"{name} to maxima, over read_csv", ours / bare, at_most, detail=f"{ours:.2f} s and {bare:.2f} s")


def _at_a_click(path: Path) -> None:
    panel, exclusions = read_panel([path]), [Exclusion("WY", "2010-07-20")]
    with tempfile.TemporaryDirectory() as folder:
        report("sp500 panel saved", seconds(lambda: save_panel(panel, Path(folder))), 0.3, " s")
        report("sp500 panel loaded", seconds(lambda: load_panel(Path(folder))), 0.3, " s")
    report("sp500 maxima after an exclusion", seconds(lambda: daily_maxima(panel, exclusions)), 0.3, " s")
    report("sp500 suspects", seconds(lambda: suspects(panel, exclusions)), 0.3, " s")


def _growth(name: str, write: Callable[[int], Path]) -> None:
    paths = write(1), write(COPIES)
    small, large = (min(costs) for costs in zip(*(map(_in_fresh_process, paths) for _ in range(2)), strict=True))
    detail = f"{large.rows:,} rows in {large.seconds:.1f} s of processor time"
    report(f"{COPIES} times {name}, time over one", large.seconds / small.seconds, 1.1 * COPIES, detail=detail)
    report(f"{COPIES} times {name}, peak memory", large.gigabytes, 2, " GB")
    paths[1].unlink()


def _long(path: Path, copies: int, folder: Path) -> Path:
    """Rows of date, ticker and close, a day after another. Each copy has tickers of its own."""
    wide = pd.read_csv(path, index_col=0)
    tickers = pa.array([f"{ticker}{copy or ''}" for copy in range(copies) for ticker in wide.columns])
    schema = pa.schema({"date": pa.string(), "ticker": pa.string(), "close": pa.float64()})
    target, unquoted = folder / f"long{copies}.csv", arrow_csv.WriteOptions(quoting_style="none")
    with arrow_csv.CSVWriter(target, schema, write_options=unquoted) as writer:
        for first in range(0, len(wide), 100):
            prices = np.tile(wide.iloc[first : first + 100].to_numpy(), copies)
            day, ticker = np.nonzero(~np.isnan(prices))
            columns = [pa.array(wide.index, pa.string()).take(first + day), tickers.take(ticker), prices[day, ticker]]
            writer.write_table(pa.table(columns, schema=schema))
    return target


def _repeated(path: Path, copies: int, folder: Path) -> Path:
    """Each copy is eight years earlier than the next, which keeps leap days valid."""
    heading, rows = gzip.decompress(path.read_bytes()).split(b"\n", 1)
    years = sorted({int(year) for year in re.findall(rb"\n(\d{4})-", rows)})
    target = folder / f"{copies}.csv"
    with target.open("wb") as file:
        file.write(heading)
        for copy in reversed(range(copies)):
            shifted = b"\n" + rows.rstrip()
            for year in years:
                shifted = shifted.replace(b"\n%d-" % year, b"\n%d-" % (year - 8 * copy))
            file.write(shifted)
    return target


def _past_the_limits(sp500: Path, folder: Path) -> None:
    rows = b"".join(b"2024-03-%02d,T%d,101.25\n" % (day, ticker) for day in range(1, 29) for ticker in range(20)) * 1000
    members = gzip.compress(rows) * (Limits().unpacked_bytes // len(rows) + 1)
    (packed := folder / "large.csv.gz").write_bytes(gzip.compress(b"date,ticker,close\n") + members)
    cost = _in_fresh_process(packed)
    report("a gzip past the limit, peak memory", cost.gigabytes, 0.6, " GB", f"refused in {cost.seconds:.1f} s")
    too_small = (Limits(upload_bytes=1), Limits(series=1), Limits(files=1))
    said = cost.refusal + "".join(_cost([sp500, sp500], limits).refusal for limits in too_small)
    report("refusals for size that do not name their setting", sum(name not in said for name in SETTINGS), 0, "")


def _stray_cell(sp500: Path, folder: Path) -> None:
    prices = pd.read_csv(sp500, nrows=1000).iloc[:, :30].dropna(axis=1)
    books = folder / "plain.xlsx", folder / "stray.xlsx"
    for path in books:
        with xlsxwriter.Workbook(path) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([list(prices.columns), *prices.to_numpy().tolist()]):
                sheet.write_row(number, 0, row)
            if path == books[1]:
                sheet.write("XFD1048576", "x")
    plain, stray = map(_in_fresh_process, books)
    detail = f"{stray.seconds:.2f} s and {plain.seconds:.2f} s"
    report(
        "a workbook with a cell at XFD1048576, memory over none", stray.gigabytes / plain.gigabytes, 1.2, detail=detail
    )


def _in_fresh_process(path: Path) -> Cost:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_cost, [path], Limits()).result()


def _cost(paths: list[Path], limits: Limits) -> Cost:
    began, rows, refusal = time.process_time(), 0, ""
    try:
        panel = read_panel(paths, limits=limits)
        daily_maxima(panel)
        rows = panel.reading.rows
    except InputError as error:
        refusal = str(error)
    return Cost(rows, time.process_time() - began, _peak_bytes() / 1e9, refusal)


def _peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # There, getrusage also counts what the parent process held.
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


if __name__ == "__main__":
    main(DATA)
