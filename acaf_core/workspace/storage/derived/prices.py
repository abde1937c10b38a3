"""An analysis's prices and losses, kept in blocks of days. An update rewrites only the blocks that it touches."""

import json
import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from acaf_core.data import (
    AppendReport,
    Exclusion,
    ImportOptions,
    Panel,
    Points,
    Reading,
    append_panel,
    block_bytes,
    block_from_bytes,
    cut_into_blocks,
    join_blocks,
    longest_gap,
    maxima_of,
)
from acaf_core.workspace.storage.checksums import StoredFile, sha256_of
from acaf_core.workspace.storage.files import DAY, Damaged

log = logging.getLogger(__name__)

Days = tuple[int, int]  # the first and the last, counted from 1970
ALWAYS: Days = (-(2**31), 2**31)


@dataclass(frozen=True, eq=False)
class Block:
    first: int
    last: int
    sha256: str = ""
    points: Points | None = None  # until they are on disk

    def touches(self, days: Days) -> bool:
        return self.first <= days[1] and self.last >= days[0]


@dataclass(frozen=True, eq=False)
class Prices:
    folder: Path  # of the blocks
    names: tuple[str, ...]
    starts: np.ndarray  # each name's first day
    reading: Reading
    options: ImportOptions
    groups: dict[str, str]
    blocks: tuple[Block, ...]
    rebuild: Callable[[], "Prices"] | None = field(default=None, repr=False)  # for when a block is damaged

    @classmethod
    def of(cls, panel: Panel, folder: Path) -> "Prices":
        empty = cls(folder, (), np.zeros(0, np.int64), panel.reading, panel.options, {}, ())
        return empty._ending_with(panel, 0)

    def panels(self, days: Days = ALWAYS) -> Iterator[Panel]:
        """A block at a time, whole."""
        return (self.panel_of(block) for block in self.blocks if block.touches(days))

    def panel_of(self, block: Block) -> Panel:
        return self._panel(self._points(block))

    def part(self, tickers: Iterable[str] | None = None, days: Days = ALWAYS) -> Panel:
        """Only these names and days. Memory follows what is asked for."""
        chosen = set(self.names if tickers is None else tickers)
        wanted = np.array([name in chosen for name in self.names])
        parts = []
        for block in [block for block in self.blocks if block.touches(days)] or self.blocks[-1:]:
            points = self._points(block)
            inside = (points.stamp >= days[0] * DAY) & (points.stamp < (days[1] + 1) * DAY)
            parts.append(points[inside & wanted[points.series]])
        points = join_blocks(parts)
        points = replace(points, series=(np.cumsum(wanted, dtype=np.int32) - 1)[points.series])
        return replace(self._panel(points), names=tuple(name for name in self.names if name in chosen))

    def maxima(self, exclusions: Sequence[Exclusion], days: Days = ALWAYS) -> pd.DataFrame:
        """Of every block that touches these days. There may be none."""
        parts = [maxima_of(panel, exclusions) for panel in self.panels(days)]
        return pd.concat([part for part in parts if len(part)] or parts[:1])

    def joined(self, newer: Panel, *, replace_overlap: bool, bridge: bool) -> tuple["Prices", AppendReport, Days]:
        """With a later source's values, the report of that, and the days that were worked out again."""
        start, window = self._window_for(newer)
        panel, report = append_panel(window, newer, replace_overlap=replace_overlap, bridge=bridge)
        longer = self._ending_with(panel, start)
        return longer, report, (longer.blocks[start].first, ALWAYS[1])

    def stored(self) -> "Prices":
        """A block that the disk will not take stays in memory."""
        return replace(self, blocks=tuple(map(self._stored, self.blocks)))

    @property
    def is_stored(self) -> bool:
        return all(block.points is None for block in self.blocks)

    def save_index(self, path: Path) -> None:
        record = {
            "names": self.names,
            "starts": self.starts.tolist(),
            "reading": self.reading.to_json(),
            "options": self.options.to_json(),
            "groups": self.groups,
            "blocks": [[block.first, block.last, block.sha256] for block in self.blocks],
        }
        path.write_text(json.dumps(record), encoding="utf-8")

    @classmethod
    def load_index(cls, path: Path, folder: Path) -> "Prices":
        record = json.loads(path.read_bytes())
        reading, options = Reading.from_json(record["reading"]), ImportOptions.from_json(record["options"])
        blocks = tuple(Block(*block) for block in record["blocks"])
        return cls(
            folder, tuple(record["names"]), np.array(record["starts"]), reading, options, record["groups"], blocks
        )

    def file_names(self) -> Collection[str]:
        return {self._file(block.sha256).path.name for block in self.blocks}

    def _window_for(self, newer: Panel) -> tuple[int, Panel]:
        """The last blocks, back to the price before each of the newer series' first, and to the longest gap."""
        first = int(newer.points.stamp.min()) // DAY if newer.is_dated else self.blocks[-1].last
        given = {name.casefold() for name in newer.names}
        lacking = np.array([name.casefold() in given or len(self.names) == 1 for name in self.names])
        lacking &= (self.starts < first) & (self.reading.content == "prices")
        parts: list[Points] = []
        for block in reversed(self.blocks):
            parts.insert(0, self._points(block))
            lacking[parts[0].series[parts[0].stamp < first * DAY]] = False
            if block.first < first - longest_gap(self.options) and not lacking.any():
                break
        return len(self.blocks) - len(parts), self._panel(join_blocks(parts))

    def _ending_with(self, panel: Panel, start: int) -> "Prices":
        """The panel takes the place of the blocks from `start` on."""
        starts = np.r_[self.starts, np.full(len(panel.names) - len(self.names), ALWAYS[1])]
        opening = panel.points[np.diff(panel.points.series, prepend=-1) != 0]
        np.minimum.at(starts, opening.series, opening.stamp // DAY)
        fresh = (
            Block(int(points.stamp.min()) // DAY, int(points.stamp.max()) // DAY, points=points)
            for points in cut_into_blocks(panel.points)
        )
        blocks = (*self.blocks[:start], *fresh)
        return replace(
            self, names=panel.names, starts=starts, reading=panel.reading, groups=dict(panel.groups), blocks=blocks
        )

    def _stored(self, block: Block) -> Block:
        if block.points is None:
            return block
        content = block_bytes(block.points)
        block = replace(block, sha256=sha256_of(content))
        with suppress(OSError):
            self.folder.parent.mkdir(exist_ok=True)
            self._file(block.sha256).write(content, durable=False)
            return replace(block, points=None)
        return block

    def _points(self, block: Block) -> Points:
        if block.points is not None:
            return block.points
        try:
            return block_from_bytes(self._file(block.sha256).read())
        except Damaged:
            if self.rebuild is None:
                raise
        return self._rebuilt.part(None, (block.first, block.last)).points

    @cached_property
    def _rebuilt(self) -> "Prices":
        assert self.rebuild is not None
        log.warning("reading the sources again, because a block of prices is damaged or gone: %s", self.folder)
        return self.rebuild()

    def _panel(self, points: Points) -> Panel:
        return Panel(self.names, points, self.reading, self.options, self.groups)

    def _file(self, sha256: str) -> StoredFile:
        return StoredFile(self.folder / f"{sha256[:24]}.parquet", sha256, "Try again: it is made from the sources.")


def day_numbers(index: pd.Index) -> np.ndarray:
    """Of dates, or of the positions of undated maxima."""
    return (index.to_numpy("datetime64[D]") if isinstance(index, pd.DatetimeIndex) else index.to_numpy()).astype(int)
