"""`python -m benchmarks.soak`: years of mornings against the real server, with power cuts and damaged files.

At the end every analysis is exact or named as damaged. Exact means that it serves the maxima that plain pandas gives
for the prices it accepted, and the same paths and outlook with and without its caches.
"""

import random
import shutil
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import requests

from tests.support.power import ForkedServer
from tests.support.samples import csv, prices
from tests.support.server import ACAF, ENDED, wait_for

FIRST_DAYS = 320
JOBS_EACH = 40  # then a desk starts a new analysis
DESKS = 3
JOBS = {"next day": 10, "one name late": 3, "missed morning": 2, "late prices": 4, "fit": 2, "backtest": 1}
HARMS = {
    "bit flipped": lambda data, chance: _flipped(data, chance.randrange(8 * len(data))),
    "cut in half": lambda data, _: data[: len(data) // 2],
    "zeroed": lambda data, _: bytes(len(data)),
    "deleted": lambda *_: None,
}


@dataclass
class Book:
    """What one analysis has been given, kept apart from the product."""

    truth: pd.DataFrame
    given: pd.DataFrame  # True where a job that ended well brought the price
    id: str = ""
    day: int = FIRST_DAYS
    refusals: list[str] = field(default_factory=list)

    def maxima(self) -> pd.Series:
        worst = []
        for _, series in self.truth.where(self.given).items():
            known = series.dropna()
            dates, all_dates = known.index.to_series(), self.given.index[self.given.any(axis=1)].to_series()
            is_near = (dates.diff().dt.days <= 14) | (dates.shift() == all_dates.shift().reindex(dates.index))
            worst.append(-np.log(known).diff()[is_near])
        return pd.concat(worst, axis=1, sort=True).max(axis=1).dropna()


class Soak:
    def __init__(self, server: ForkedServer, jobs: int, seed: int) -> None:
        self.server, self.jobs, self.seed = server, jobs, seed
        self.books: list[Book] = []
        self.ended: list[dict] = []
        self.harmed: list[Path] = []
        self.stopped = threading.Event()

    def run(self, kills: int, damages: int) -> None:
        chance = random.Random(self.seed)
        mishaps = [self.cut_power] * kills + [self.damage] * damages
        chance.shuffle(mishaps)
        with ThreadPoolExecutor(DESKS) as threads:
            desks = [threads.submit(self.work, random.Random(f"{self.seed} {desk}")) for desk in range(DESKS)]
            try:
                for count, mishap in enumerate(mishaps, 1):
                    self._wait_for_jobs(self.jobs * count // (len(mishaps) + 1), desks)
                    time.sleep(chance.uniform(0, 0.3))
                    mishap(chance)
                self._wait_for_jobs(self.jobs, desks)
            finally:
                self.stopped.set()
        for desk in desks:
            desk.result()
        wait_for(self.server.is_idle, 240, "the queue to empty")

    def _wait_for_jobs(self, count: int, desks: list) -> None:
        wait_for(lambda: len(self.ended) >= count or any(desk.done() and desk.result() for desk in desks), 600)

    def cut_power(self, _: random.Random) -> None:
        self.server.cut_power()
        self.server.power_on()

    def damage(self, chance: random.Random) -> None:
        """A kind of file is drawn first, or the many sources would take nearly every blow."""
        while True:
            folder = self.server.data / "analyses" / chance.choice([book for book in self.books if book.id][-8:]).id
            with suppress(FileNotFoundError):  # the server tidied it away first
                part = chance.choice(sorted(folder.iterdir()))
                files = [path for path in (part, *sorted(part.rglob("*"))) if path.is_file() and path.stat().st_size]
                if files and not (path := chance.choice(files)).name.startswith("."):
                    data = HARMS[chance.choice(list(HARMS))](path.read_bytes(), chance)
                    path.unlink() if data is None else path.write_bytes(data)
                    return self.harmed.append(path)

    def work(self, chance: random.Random) -> None:
        while not self.stopped.is_set():
            truth = prices(FIRST_DAYS + 2 * JOBS_EACH, seed=chance.randrange(2**32))
            book = Book(truth, pd.DataFrame(False, truth.index, truth.columns))
            book.given.iloc[:FIRST_DAYS] = True
            upload = {"files": {"file": ("prices.csv", csv(truth[:FIRST_DAYS]))}, "data": {"estimator": "steady"}}
            book.id = self._job(book, "/analyses", **upload)["analysis"]
            self.books.append(book)
            for kind in chance.choices(list(JOBS), list(JOBS.values()), k=JOBS_EACH - 1):
                if self.stopped.is_set() or len(book.refusals) >= 3:
                    break
                self._morning(book, kind, chance)

    def _morning(self, book: Book, kind: str, chance: random.Random) -> None:
        path = f"/analyses/{book.id}"
        if kind in ("fit", "backtest"):
            arguments = {"start": 300, "refit_every": 100} if kind == "backtest" else {}
            self._job(book, f"{path}/jobs", json={"kind": kind, **arguments})
            return
        sent = pd.DataFrame(False, book.truth.index, book.truth.columns)
        if kind == "late prices":
            sent.iloc[: book.day] = ~book.given.iloc[: book.day]
            sent.iloc[book.day - 1] = True
        else:
            book.day += 2 if kind == "missed morning" else 1
            sent.iloc[book.day - 1] = True
            if kind == "one name late":
                sent.iloc[book.day - 1, chance.randrange(sent.shape[1])] = False
        content = csv(book.truth.where(sent).dropna(how="all"))
        if self._job(book, f"{path}/days", files={"file": ("prices.csv", content)}):
            book.given |= sent
        self._ask("GET", f"{path}/outlook")  # as the morning's reader would, which fills the caches

    def _job(self, book: Book, path: str, **request: object) -> dict | None:
        answer = self._ask("POST", path, **request)
        if not answer.ok:
            return book.refusals.append(answer.json()["error"])
        address = f"/jobs/{answer.json()['id']}"
        job = wait_for(lambda: (seen := self._ask("GET", address).json())["state"] in ENDED and seen, 600, pause=0.1)
        self.ended.append(job)
        return job if job["state"] == "done" else book.refusals.append(job["message"])

    def _ask(self, method: str, path: str, **request: object) -> requests.Response:
        """A request that a power cut broke is sent again, as a script would."""

        def answered() -> list[requests.Response] | None:
            with suppress(requests.RequestException):
                return [self.server.request(method, f"/api/v1{path}", **request)]

        return wait_for(answered, 240, f"an answer from {path}", pause=0.1)[0]

    def verdicts(self) -> Counter:
        """`exact`, `named as damaged`, or what is wrong."""
        check = subprocess.run([ACAF, "check"], env=self.server.environment, capture_output=True, text=True)
        assert check.returncode in (0, 1) and not check.stderr, check.stderr
        return Counter(self._verdict(book, book.id in check.stdout) for book in self.books)

    def _verdict(self, book: Book, is_named: bool) -> str:
        folder = self.server.data / "analyses" / book.id
        is_harmed = any(path.is_relative_to(folder) for path in self.harmed)
        if not is_harmed and (is_named or book.refusals):
            return f"{book.id} was not harmed, but is named as damaged or refused a job: {book.refusals}"
        if unexplained := [text for text in book.refusals if "damaged" not in text and "missing" not in text]:
            return f"{book.id} refused a job without naming the damage: {unexplained}"
        cached = self._served(book)
        shutil.rmtree(folder / "cache", ignore_errors=True)
        fresh = self._served(book)
        if None in (*cached, *fresh) and not is_named:
            return f"{book.id} does not open, and is not named as damaged"
        # Whatever a damaged analysis still serves must be right too.
        if any(None not in pair and pair[0] != pair[1] for pair in zip(cached, fresh, strict=True)):
            return f"{book.id} changes when its caches are removed"
        if cached[0]:
            served, expected = pd.DataFrame(cached[0]["paths"]), book.maxima()
            has_days = list(served["date"].str[:10]) == list(expected.index.strftime("%Y-%m-%d"))
            if not (has_days and np.allclose(served["q"], expected, rtol=0, atol=1e-12)):
                return f"{book.id} serves wrong maxima"
        return "named as damaged" if is_named else "exact"

    def _served(self, book: Book) -> list[dict | None]:
        answers = [self._ask("GET", f"/analyses/{book.id}/{view}") for view in ("paths", "outlook")]
        return [answer.json() if answer.ok else None for answer in answers]


def _flipped(data: bytes, bit: int) -> bytes:
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def soak(folder: Path, jobs: int, kills: int, damages: int, seed: int = 0) -> tuple[Soak, Counter]:
    with ForkedServer(folder) as server:
        server.power_on()
        run = Soak(server, jobs, seed)
        run.run(kills, damages)
        return run, run.verdicts()


def main() -> None:
    began = time.monotonic()
    with TemporaryDirectory() as folder:
        run, verdicts = soak(Path(folder), 2000, 100, 20, int(sys.argv[1]) if sys.argv[1:] else 0)
        resumed = run.server.logged("job queued again: the server stopped")
        errors = [line["message"] for line in run.server.log() if line["level"] == "error"]
    print(f"{len(run.ended):,} jobs in {time.monotonic() - began:.0f} s; {len(resumed)} were running at a power cut")
    print("Jobs:", dict(Counter(f"{job['kind']} {job['state']}" for job in run.ended)))
    print("Damaged:", dict(Counter(path.relative_to(run.server.data).parts[2] for path in run.harmed)))
    print("Analyses:", dict(verdicts))
    print("Errors logged:", dict(Counter(errors)))
    sys.exit(bool(verdicts.keys() - {"exact", "named as damaged"}))


if __name__ == "__main__":
    main()
