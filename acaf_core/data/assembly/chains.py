"""One series in several files whose names differ in a way that is not known, such as ZQA_old and ZQA_new."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from acaf_core.data.cells.stamps import NONE, SECOND
from acaf_core.data.extraction.observations import Observations
from acaf_core.data.repairs import Repairs, some
from acaf_core.data.tables.naming import Label

_LONGEST_PAUSE = 10 * 86_400 * SECOND
_LARGEST_STEP = 2


class _Span(NamedTuple):
    first: int
    last: int
    opening: float
    closing: float
    code: int


def chained(found: Observations, labels: dict[int, Label], repairs: Repairs) -> dict[int, Label]:
    """New labels for files that share a stem or a folder, where each takes up the dates and the price of the last."""
    by_stem = defaultdict(list)
    for code, label in labels.items():
        for stem in _stems(label) if label.inferred else ():
            by_stem[stem].append(code)
    families = {stem: codes for stem, codes in by_stem.items() if len({labels[code].key for code in codes}) > 1}
    if not families:
        return {}
    spans = _spans(found, len(labels))
    renamed: dict[int, Label] = {}
    for stem, codes in families.items():
        links = sorted(spans[code] for code in codes if code in spans)
        if len(links) > 1 and not renamed.keys() & codes and all(map(_continues, pairwise(links))):
            renamed |= {code: replace(labels[code], key=stem.casefold(), name=stem) for code in codes}
            repairs.add("chained", 1, f"{stem}: {some([labels[link.code].full_name for link in links], 3)}")
    return renamed


def _stems(label: Label) -> list[str]:
    words = [re.fullmatch(pattern, label.name) for pattern in (r"(.+)[ -]\S+", r"\S+?[ -](.+)", r"(\D+)\d+")]
    stems = [*(match[1] for match in words if match), PurePosixPath(label.variant).parent.name, label.name]
    return [stem for stem in dict.fromkeys(stems) if stem]


def _spans(found: Observations, count: int) -> dict[int, _Span]:
    first, last = np.full(count, np.iinfo(np.int64).max), np.full(count, NONE)
    np.minimum.at(first, found.series, found.clock)
    np.maximum.at(last, found.series, found.clock)
    opening, closing = np.zeros(count), np.zeros(count)
    for prices, clocks in ((opening, first), (closing, last)):
        rows = found.clock == clocks[found.series]
        prices[found.series[rows]] = found.value[rows]
    spans = zip(first.tolist(), last.tolist(), opening.tolist(), closing.tolist(), range(count), strict=True)
    return {span.code: span for span in map(_Span._make, spans) if span.last != NONE}


def _continues(pair: tuple[_Span, _Span]) -> bool:
    earlier, later = pair
    if later.first == earlier.last:
        return later.opening == earlier.closing and later.last > earlier.first
    is_near = earlier.closing / _LARGEST_STEP < later.opening < earlier.closing * _LARGEST_STEP
    return is_near and 0 < later.first - earlier.last <= _LONGEST_PAUSE
