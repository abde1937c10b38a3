"""From file to maxima beside a bare pandas read, and how time and memory grow with the file."""

import gzip
import multiprocessing
import re
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from acaf_core.data import Exclusion, daily_maxima, load_panel, read_panel, save_panel, suspects
from benchmarks.measure import DATA, report, seconds

COPIES = 10


def main(data: Path) -> None:
    for name in ("sp500", "btc_bitfinex"):
        _beside_pandas(name, data / "prices" / f"{name}.csv.gz")
    _at_a_click(data / "prices" / "sp500.csv.gz")
    _growth(data / "prices" / "btc_bitfinex.csv.gz")


def _beside_pandas(name: str, path: Path) -> None:
    calls = (lambda: pd.read_csv(path, index_col=0, parse_dates=True), lambda: daily_maxima(read_panel([path])))
    # In turns, and the best of each, so that other work on the machine slows both alike.
    bare, ours = map(min, zip(*([seconds(call, 1) for call in calls] for _ in range(5)), strict=True))
    report(f"{name} to maxima, over read_csv", ours / bare, 2, detail=f"{ours:.2f} s and {bare:.2f} s")


def _at_a_click(path: Path) -> None:
    panel, exclusions = read_panel([path]), [Exclusion("WY", "2010-07-20")]
    with tempfile.TemporaryDirectory() as folder:
        report("sp500 panel saved", seconds(lambda: save_panel(panel, Path(folder))), 0.3, " s")
        report("sp500 panel loaded", seconds(lambda: load_panel(Path(folder))), 0.3, " s")
    report("sp500 maxima after an exclusion", seconds(lambda: daily_maxima(panel, exclusions)), 0.3, " s")
    report("sp500 suspects", seconds(lambda: suspects(panel, exclusions)), 0.3, " s")


def _growth(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_in_fresh_process(_repeated(path, copies, Path(folder))) for copies in (1, COPIES))
    detail = f"{large[0]:,} rows in {large[1]:.1f} s of processor time"
    report(f"{COPIES} times btc_bitfinex, time over one", large[1] / small[1], 1.2 * COPIES, detail=detail)
    report(f"{COPIES} times btc_bitfinex, peak memory", large[2] / 1e9, 2, " GB")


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


def _in_fresh_process(path: Path) -> tuple[int, float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_rows_seconds_bytes, path).result()


def _rows_seconds_bytes(path: Path) -> tuple[int, float, int]:
    began = time.process_time()
    panel = read_panel([path])
    daily_maxima(panel)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return panel.reading.rows, time.process_time() - began, peak


if __name__ == "__main__":
    main(DATA)
