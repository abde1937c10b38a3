"""A backtest as `acaf backtest --json` prints it and the API serves it."""

from typing import Any

import pandas as pd

from acaf_app.text.json_rows import json_rows
from acaf_core.risk import Backtest, CrisisRecord, as_day

_TABLES = ("scores", "failures", "below_mu", "parts", "horizons")


def backtest_json(result: Backtest, crises: CrisisRecord | None) -> dict[str, Any]:
    return {
        "options": result.options,
        "grade": result.grade,
        "verdict": result.verdict,
        **{name: _rows(getattr(result, name)) for name in _TABLES},
        "watch_record": result.watch_record,
        "crises": crises and {"verdict": crises.verdict, "rules": _rows(crises.rules), "events": _rows(crises.events)},
    }


def _rows(table: pd.DataFrame | None) -> list[dict[str, Any]] | None:
    if table is None:
        return None
    return json_rows(table.assign(date=list(map(as_day, table["date"]))) if "date" in table else table)
