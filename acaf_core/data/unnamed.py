"""What columns without a known heading show by their numbers."""

from itertools import combinations, pairwise, permutations

import numpy as np

from acaf_core.data.numbers import rough_number
from acaf_core.data.table import Table


def is_counter(cells: list[str]) -> bool:
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    return sum(abs(int(b) - int(a)) == 1 for a, b in pairwise(cells)) > 0.8 * (len(cells) - 1)


def _numbers(table: Table, columns: list[int]) -> np.ndarray:
    """A row for each of the columns."""
    return np.array([[rough_number(row[column]) for row in table.sample] for column in columns], float)


def price_like(table: Table, columns: list[int], alike: bool = False) -> list[int]:
    """The columns that move a little at a time, unlike volumes, ids and clocks. `alike`: and that shadow another."""
    found = {}
    for column, values in zip(columns, _numbers(table, columns), strict=True):
        positive = values[np.isfinite(values) & (values > 0)]
        if len(positive) > 0.9 * np.isfinite(values).sum() and positive.min() < 1e9:
            steps = np.diff(np.log(positive))
            wanders = len(steps) < 8 or steps.min() < 0 < steps.max()
            if wanders and (not len(steps) or np.mean(np.abs(steps) < 0.2) > 0.8):
                found[column] = np.median(positive)
    if not alike:
        return list(found)
    pairs = combinations(found, 2) if len(found) <= 6 else []
    return [a for a, b in pairs if abs(found[a] / found[b] - 1) < 0.005]


def bar_columns(table: Table, columns: list[int]) -> list[int]:
    """Four neighbours of which one is always highest and one lowest, all close together: the open and the close."""
    for first in range(len(columns) - 3):
        four = columns[first : first + 4]
        values = _numbers(table, four)
        values = values[:, (np.isfinite(values) & (values > 0)).all(axis=0)]
        if not values.size or np.median(values.max(axis=0) / values.min(axis=0)) > 1.15:
            continue
        for high, low in sorted(permutations(range(4), 2), key=lambda pair: pair != (1, 2)):
            bounded = (values[high] == values.max(axis=0)) & (values[low] == values.min(axis=0))
            inner = [index for index in range(4) if index not in (high, low)]
            moves = values[inner[0]] - values[inner[1]]
            # Four series on similar levels also keep their order, but the middle two do not keep crossing.
            crossing = len(moves) < 8 or min(np.mean(moves <= 0), np.mean(moves >= 0)) > 0.1
            if bounded.mean() >= 0.95 and crossing:
                return [four[index] for index in inner]
    return []
