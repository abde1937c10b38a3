"""Files joined end to end, whose headings repeat with the columns in another order."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from acaf_core.data.cells.vocabulary import role
from acaf_core.data.files.grid import Block, Row


def in_first_order(
    blocks: Iterable[Block], headings: Row, watched: int, found: Callable[[int], None]
) -> Iterator[Block]:
    """`watched` is a column of numbers or dates, where a heading stands out. `found` is told each new order's line."""
    wanted = _keys(headings)
    named = [heading for heading in wanted if heading]
    if len(named) < max(2, len(wanted) - 1) or len(set(named)) < len(named):
        yield from blocks
        return
    spellings = {
        spelling for heading in headings if heading for spelling in (heading, heading.lower(), heading.upper())
    }
    words = pa.array([pad + spelling for spelling in spellings for pad in ("", " ")])
    first = order = list(range(len(wanted)))
    for block in blocks:
        start, cells = 0, block.columns[watched]
        rows = pc.is_in(cells, words).to_numpy(zero_copy_only=False) if pa.types.is_string(cells.type) else []
        for index in np.flatnonzero(rows).tolist():
            row = _keys(block.row(index))
            if sorted(row) == sorted(wanted) and (new := [row.index(heading) for heading in wanted]) != order:
                if index > start:
                    yield block.part(start, index, order)
                start, order = index, new
                found(int(block.lines[index]))
        yield block if order == first and not start else block.part(start, len(block.lines), order)


def _keys(headings: Row) -> Row:
    """Symbol and ticker head the same column."""
    roles = [role(heading) if len(heading) > 3 else "" for heading in headings[:40]] + [""] * (len(headings) - 40)
    return [
        kind if kind in ("date", "ticker", "close", "adjusted") and roles.count(kind) == 1 else heading.casefold()
        for heading, kind in zip(headings, roles, strict=True)
    ]
