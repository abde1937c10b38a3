"""Tables as JSON holds them."""

from math import inf
from typing import Any

import pandas as pd


def json_rows(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """With None for NaN and infinity, which JSON lacks."""
    return table.astype(object).where(table.notna() & ~table.isin([inf, -inf]), None).to_dict("records")
