"""Whether the numbers are prices, returns or maxima."""

import numpy as np

from acaf_core.data.assembly.merging import Merged
from acaf_core.data.cells.vocabulary import PRICE_ROLES, RETURN_ROLES
from acaf_core.data.extraction.extraction import Extraction
from acaf_core.data.options import AmbiguousInput, ImportOptions, choices_of
from acaf_core.data.repairs import Repairs, some
from acaf_core.errors import InputError


def _named_content(table: Extraction) -> str:
    role = table.plan.values.role
    if role == "maxima":
        return role
    if role in RETURN_ROLES or table.numbers.has_percent:
        return "returns"
    vague = role == "price" and not table.plan.headings.with_role("bar")  # "value" may head anything
    return "prices" if role in PRICE_ROLES and not vague else ""


def decide_content(merged: Merged, options: ImportOptions, repairs: Repairs) -> str:
    """Series that cannot be of that content are taken out of `merged`."""
    named = {content: table for table in merged.tables if (content := _named_content(table))}
    if len(named) > 1 and not options.content:
        (one, first), (other, second), *_ = named.items()
        message = f"{first.grid.name} holds {one}, but {second.grid.name} holds {other}."
        if first.grid.file == second.grid.file:
            sheets = [(table.grid.sheet or "", table.grid.sheet or "") for table in merged.tables]
            raise AmbiguousInput(f"{message} Choose one sheet.", "sheet", sheets)
        raise InputError(f"{message} Give files of one kind.")
    content = options.content or next(iter(named), "")
    if content == "maxima" or all(map(_named_content, merged.tables)):
        return content
    found, name = merged.found, merged.tables[0].grid.name
    count = merged.counts()
    falls = np.bincount(found.series[found.value < 0], minlength=len(merged.names))
    moves = count - np.bincount(found.series[found.value == 0], minlength=len(merged.names))
    like_returns = (falls > 0.25 * moves) & (falls < moves) & (count >= 8)
    like_prices = np.zeros(len(count), bool)
    if like_returns.any():
        typical = np.median(np.abs(found.value[like_returns[found.series]]))
        level = np.bincount(found.series, found.value, len(count)) / count.clip(1)
        like_prices = (falls == 0) & (count >= 8) & (level > 5 * typical)
    # A price that went negative for a while wanders slowly; returns jump about.
    for code in np.flatnonzero(like_returns).tolist() if like_prices.any() else []:
        like_returns[code] = persistence(merged.values_of(code)) < 0.8
    if like_returns.any() and like_prices.any():
        prices, returns = (
            [merged.names[code] for code in np.flatnonzero(like)] for like in (like_prices, like_returns)
        )
        if not options.content:
            raise AmbiguousInput(
                f"{name}: Some series look like prices ({some(prices)}) and some like returns ({some(returns)}). "
                "Choose which to use; the others will be left out.",
                "content",
                choices_of("content", "prices", "returns"),
            )
        unfit, names = (like_returns, returns) if content == "prices" else (like_prices, prices)
        merged.found = found[~unfit[found.series]]
        repairs.add("other_column", len(names), f"{some(names)}: not {content}")
    if content:
        return content
    share = falls.sum() / max(1, moves.sum())
    # Cumulative returns, spreads and yields change sign too, but wander.
    long_enough = np.flatnonzero(count >= 20)[:20]
    wander = len(long_enough) and np.median([persistence(merged.values_of(code)) for code in long_enough]) > 0.6
    if 0.2 < share < 0.8 and not like_prices.any() and not wander:
        return "returns"
    sample = found.value[: count[found.series[0]]]
    ratios = len(sample) >= 20 and abs(np.median(found.value[:100_000]) - 1) < 0.01 and persistence(sample) < 0.3
    if (share > 0.1 and not like_prices.any()) or (ratios and len(merged.names) > 1):
        raise AmbiguousInput(
            f"{name}: The numbers could be prices, returns or ready maxima. Choose which.",
            "content",
            choices_of("content"),
        )
    return "prices"


def persistence(values: np.ndarray) -> float:
    centred = values / np.abs(values).max().clip(1e-300)
    centred -= centred.mean()
    return float(centred[1:] @ centred[:-1] / spread) if (spread := centred @ centred) else 1.0
