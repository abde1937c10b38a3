"""What a day's update costs beside the import, in disk, time and memory, and what a server then holds at rest."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.csv

from acaf_core.workspace import Workspace, add_days, fit_analysis, read_draft, warm_up
from acaf_core.workspace import draft_from_upload as new_draft
from benchmarks.measure import DATA, report
from tests.support.dash_client import Page
from tests.support.samples import csv, fitted, prices, uploaded
from tests.support.server import Server

DAYS, UPDATES = 1200, 40
TICKERS, LONG_DAYS = 5000, 4000
RESTING_SECONDS = 10
MEGABYTE = 2**20


def main(data: Path) -> None:
    for name in ("dow30", "sp500"):
        _disk(name, pd.read_csv(data / "prices" / f"{name}.csv.gz", index_col=0).iloc[-DAYS - UPDATES :])
    table = prices(LONG_DAYS + 2, [f"T{number:04}" for number in range(TICKERS)]).round(4)
    history, days = _fast_csv(table[:-2]), [csv(table[-3:-1]), csv(table[-2:])]
    with TemporaryDirectory() as folder:
        _one_day(Workspace(Path(folder)), history, days[0])
    with TemporaryDirectory() as folder, Server(Path(folder)) as server:
        _at_rest(server, history, days)


def _disk(name: str, table: pd.DataFrame) -> None:
    with TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder))
        analysis = fitted(workspace, csv(table[:DAYS]))
        first = _bytes_in(analysis.folder)
        for row in range(DAYS, len(table)):
            add_days(workspace, analysis.id, uploaded(workspace, csv(table[row - 1 : row + 1])), {})
        last = _bytes_in(analysis.folder)
    detail = f"{first / MEGABYTE:.1f} MB, then {last / MEGABYTE:.1f} MB"
    report(f"{name}, disk after {UPDATES} updates on {DAYS:,} days, over the first", last / first, 2, detail=detail)


def _bytes_in(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _fast_csv(table: pd.DataFrame) -> bytes:
    sink = pa.BufferOutputStream()
    pyarrow.csv.write_csv(pa.table({"date": pd.DatetimeIndex(table.index).date, **table.to_dict("series")}), sink)
    return sink.getvalue().to_pybytes()


def _one_day(workspace: Workspace, history: bytes, day: bytes) -> None:
    """Each in a new process, so that neither has the other's memory or caches."""
    draft = new_draft(workspace, uploaded(workspace, history))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        whole = pool.submit(_cost, _import, workspace, draft.id).result()
        one = pool.submit(_cost, add_days, workspace, draft.id, uploaded(workspace, day), {}).result()
    what = f"one day on {TICKERS:,} tickers"
    report(
        f"{what}, processor time over the import's",
        one[0] / whole[0],
        0.25,
        detail=f"{one[0]:.1f} s and {whole[0]:.1f} s",
    )
    detail = f"{one[1]:,} MB and {whole[1]:,} MB at the peak, of which an idle process holds {one[2]:,} MB"
    report(f"{what}, memory over the import's", one[1] / whole[1], 0.25, detail=detail)


def _import(workspace: Workspace, draft_id: str) -> None:
    fit_analysis(workspace, read_draft(workspace, draft_id).id)


def _cost(operation: Callable[..., object], *arguments: object) -> tuple[float, int, int]:
    """Processor seconds, and megabytes at the peak and beforehand."""
    warm_up()
    began, idle = time.process_time(), psutil.Process().memory_info().rss
    operation(*arguments)
    return time.process_time() - began, _peak() // MEGABYTE, idle // MEGABYTE


def _peak() -> int:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, `ru_maxrss` starts from the parent's.
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def _at_rest(server: Server, history: bytes, days: list[bytes]) -> None:
    page, workspace = Page(server), Workspace(server.data)
    draft = new_draft(workspace, uploaded(workspace, history))
    page.run_job("read", draft.id, pause=0.5)
    _visit(page, f"/new?draft={draft.id}")
    page.run_job("fit", draft.id, pause=0.5)
    for day in days:
        server.finish(server.upload(f"/analyses/{draft.id}/days", day))
        for tab in ("", "/data", "/names"):
            _visit(page, f"/analysis/{draft.id}{tab}")
    time.sleep(RESTING_SECONDS)
    held = {True: 0, False: 0}
    for process in server.processes():
        is_web = any(one.status == psutil.CONN_LISTEN for one in process.net_connections())
        held[is_web] = max(held[is_web], process.memory_info().rss)
    for is_web, title in ((True, "the web process"), (False, "the largest worker")):
        report(f"{title} at rest, after {TICKERS:,} tickers", held[is_web] / MEGABYTE, 600, " MB")


def _visit(page: Page, address: str) -> None:
    if "cannot be shown" in page.text(address):
        sys.exit(f"{address} failed, so its memory cannot be measured.")


if __name__ == "__main__":
    main(DATA)
