"""Twenty clients send 500 jobs to a server of their own on loopback: `python -m benchmarks.load`."""

import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import requests

from benchmarks.measure import DATA, report
from tests.support.dash_client import Page
from tests.support.samples import csv, prices
from tests.support.server import ENDED, Server, wait_for

CLIENTS, JOBS_EACH = 20, 25
POLL_SECONDS = 0.2  # as a page polls
MOST_GROWTH = 1.1


@dataclass
class Tally:
    """Filled by all clients at once."""

    answers: list[tuple[int, float]] = field(default_factory=list)  # status, seconds
    jobs: list[tuple[dict[str, Any], float]] = field(default_factory=list)  # as it ended, seconds since it was sent
    memory: list[int] = field(default_factory=list)  # bytes resident in all the server's processes, after each job
    days: list[int] = field(default_factory=list)  # what each client's analysis lacks of the days that it was sent

    @property
    def memory_by_fifth(self) -> list[float]:
        size = len(self.memory) // 5
        return [statistics.median(self.memory[part * size : (part + 1) * size]) for part in range(5)]

    @property
    def growth(self) -> float:
        """From the second fifth of the run to the last. The first pays for imports and caches."""
        return self.memory_by_fifth[-1] / self.memory_by_fifth[1]


class TalliedServer(Server):
    def __init__(self, folder: Path, **settings: Any) -> None:
        super().__init__(folder, **settings)
        self.tally = Tally()

    def request(self, method: str, path: str, **options: Any) -> requests.Response:
        response = super().request(method, path, **options)
        self.tally.answers.append((response.status_code, response.elapsed.total_seconds()))
        return response


class Client:
    """Creates an analysis, then adds days to it, refits it from its page, backtests it and reads it."""

    def __init__(self, server: TalliedServer, seed: int, days: int) -> None:
        self.server, self.seed, self.days = server, seed, days
        self.page, self.processes = Page(server), server.processes()

    def work(self) -> None:
        self.analysis = self._follow(lambda: self.server.upload("/analyses", self._file()))["analysis"]
        for step in range(1, JOBS_EACH):
            if step == 1 + self.seed:
                self._follow(lambda: self.server.start_job(self.analysis, "backtest"))
            elif step % 2:
                self.days += 1
                self._follow(lambda: self.server.upload(f"/analyses/{self.analysis}/days", self._file()))
            else:
                self._follow(lambda: {"id": self.page.run_job("fit", self.analysis, POLL_SECONDS)["ended"][0]})
                self.server.api("GET", f"/analyses/{self.analysis}/outlook")
            if step % 8 == 0:
                self.page.text(f"/analysis/{self.analysis}")
        self.server.tally.days.append(self.days - 1 - self.server.api("GET", f"/analyses/{self.analysis}")["days"])

    def _file(self) -> bytes:
        return csv(prices(self.days, seed=self.seed))

    def _follow(self, send: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        began, job = time.perf_counter(), send()
        ended = wait_for(lambda: (seen := self.server.job(job))["state"] in ENDED and seen, 240, str(job), POLL_SECONDS)
        self.server.tally.jobs.append((ended, time.perf_counter() - began))
        self.server.tally.memory.append(sum(process.memory_info().rss for process in self.processes))
        return ended


def apply_load(server: TalliedServer, days: int) -> Tally:
    """Raises if a request is refused or a job hangs."""
    wait_for(lambda: len(server.logged("worker ready")) == int(server.environment["ACAF_WORKERS"]), 180, "the workers")
    with ThreadPoolExecutor(CLIENTS) as threads:
        list(threads.map(Client.work, [Client(server, seed, days) for seed in range(CLIENTS)]))
    return server.tally


def _spread(seconds: list[float]) -> str:
    return f"median {statistics.median(seconds):.3f} s, p99 {statistics.quantiles(seconds, n=100)[-1]:.3f} s"


def main(data: Path) -> None:
    """The prices are made up, so `data` is not used."""
    with tempfile.TemporaryDirectory() as folder, TalliedServer(Path(folder), workers=3) as server:
        began = time.perf_counter()
        tally = apply_load(server, days=1000)
        elapsed = time.perf_counter() - began
    done = Counter(job["kind"] for job, _ in tally.jobs if job["state"] == "done")
    print(f"     {len(tally.jobs)} jobs in {elapsed:.0f} s; from sending to end: {_spread([s for _, s in tally.jobs])}")
    print(f"     {len(tally.answers):,} requests: {_spread([s for _, s in tally.answers])}")
    report("load: jobs not done", CLIENTS * JOBS_EACH - done.total(), 0, "", f"done: {dict(done)}")
    report("load: HTTP errors", sum(status >= 400 for status, _ in tally.answers), 0, "")
    fifths = ", ".join(f"{size / 2**20:,.0f}" for size in tally.memory_by_fifth)
    report("load: memory growth", tally.growth, MOST_GROWTH, detail=f"MB in each fifth of the run: {fifths}")


if __name__ == "__main__":
    main(DATA)
