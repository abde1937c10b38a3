"""Running totals of the jobs that have ended, kept on disk because many processes add to them."""

import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from acaf_core.workspace import Conflict, locked, read_json, write_json

BOUNDS = (0.25, 1, 2.5, 10, 30, 120, 600, 3600, float("inf"))  # seconds


@dataclass(frozen=True)
class Totals:
    ended: dict[str, dict[str, int]] = field(default_factory=dict)  # by kind, then by state
    seconds: dict[str, float] = field(default_factory=dict)  # by kind
    within: dict[str, list[int]] = field(default_factory=dict)  # by kind, how many ran no longer than each bound
    refreshed: dict[str, float] = field(default_factory=dict)  # by analysis, when a refresh last succeeded
    refresh_failed: dict[str, float] = field(default_factory=dict)  # and when one last failed


class Tally:
    def __init__(self, folder: Path) -> None:
        self._file, self._lock = folder / "tally.json", folder / "tally.lock"

    def totals(self) -> Totals:
        """Lost totals start again from zero, which Prometheus allows for."""
        try:
            return Totals(**read_json(self._file))
        except (OSError, ValueError, TypeError):
            return Totals()

    def add(self, kind: str, subject: str, state: str, seconds: float | None) -> None:
        with suppress(OSError, Conflict), locked(self._lock, timeout=2):  # a lost count is no reason to fail
            totals = self.totals()
            states = totals.ended.setdefault(kind, {})
            states[state] = states.get(state, 0) + 1
            if seconds is not None:
                totals.seconds[kind] = totals.seconds.get(kind, 0) + seconds
                counts = totals.within.get(kind, [0] * len(BOUNDS))
                totals.within[kind] = [count + (seconds <= bound) for count, bound in zip(counts, BOUNDS, strict=False)]
            if kind == "refresh" and state != "cancelled":
                (totals.refreshed if state == "done" else totals.refresh_failed)[subject] = time.time()
            write_json(self._file, asdict(totals), durable=False)
