"""A panel's points in blocks of consecutive days, so that work on a few days need not touch the rest."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from acaf_core.data.panel.panel import Points

_MOST_POINTS, _MOST_DAYS = 2**17, 256


def cut_into_blocks(points: Points) -> list[Points]:
    """Where a block ends depends only on the days up to there, so later days leave earlier blocks as they are."""
    block_of_day = np.empty(len(points.on_each_day), np.int16)
    block = size = days = 0
    for day, count in enumerate(points.on_each_day.tolist()):
        if size >= _MOST_POINTS or days == _MOST_DAYS:
            block, size, days = block + 1, 0, 0
        block_of_day[day], size, days = block, size + count, days + 1
    order = np.argsort(block_of_day[points.calendar[1]], kind="stable")
    ends = np.bincount(block_of_day, points.on_each_day).cumsum().astype(int)
    return [points[rows] for rows in np.split(order, ends[:-1])]


def join_blocks(blocks: Sequence[Points]) -> Points:
    """They must be in order of time."""
    order = np.argsort(np.concatenate([block.series for block in blocks]), kind="stable")
    names = dict.fromkeys(name for block in blocks for name in block.columns())
    return Points(**{name: np.concatenate([block.column(name) for block in blocks])[order] for name in names})


def stacked(parts: Sequence[Points]) -> Points:
    """They must have the same columns, and be in order of series."""
    return Points(**{name: np.concatenate([part.column(name) for part in parts]) for name in parts[0].columns()})


def block_bytes(points: Points) -> bytes:
    """Parquet. Nearly every previous price and loss follows from the prices, and those are stored as nulls."""
    columns = points.columns()
    for name, usual in (("previous", np.roll(points.price, 1)), ("loss", _loss(points.previous, points.price))):
        columns[name] = pa.array(
            columns[name], mask=(columns[name] == usual) | (np.isnan(usual) & np.isnan(columns[name]))
        )
    whole_numbers = [name for name, values in points.columns().items() if values.dtype.kind == "i"]
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.table(columns),
        sink,
        compression="none",
        use_dictionary=False,
        write_statistics=False,
        column_encoding=dict.fromkeys(whole_numbers, "DELTA_BINARY_PACKED"),
    )
    return sink.getvalue().to_pybytes()


def block_from_bytes(content: bytes) -> Points:
    table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
    columns = {name: table[name].to_numpy() for name in table.column_names}

    def fill(name: str, usual: np.ndarray) -> None:
        columns[name] = np.where(table[name].is_null().to_numpy(), usual, columns[name])

    fill("previous", np.roll(columns["price"], 1))
    fill("loss", _loss(columns["previous"], columns["price"]))
    return Points(**columns)


def _loss(previous: np.ndarray, price: np.ndarray) -> np.ndarray:
    return np.log(previous) - np.log(price)
