"""`acaf backtest`: would the forecasts have worked?"""

import argparse
import json
import math
import sys
import textwrap
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_app.cli.inputs import add_input_arguments, read_input
from acaf_core import InputError
from acaf_core.market import Market
from acaf_core.model import ESTIMATORS, MODELS
from acaf_core.progress import silent
from acaf_core.risk import Backtest, BacktestOptions, as_day

_HEADINGS = {
    "level": "Level",
    "method": "Method",
    "breaches": "Breaches",
    "expected": "Expected",
    "kupiec_p": "Kupiec",
    "christoffersen_p": "Christoffersen",
    "dynamic_quantile_p": "DQ",
    "shortfall_p": "ES",
    "loss_ratio": "Loss ratio",
    "diebold_mariano_p": "DM",
    "basel": "Basel",
}
_KEY = """Tests show p-values: under 0.05 fails, and - means the test cannot be made. DQ: dynamic quantile. ES: expected
shortfall. Loss ratio: error over that of `filtered`, so under 1 is better. DM: whether that ratio differs from 1."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, BacktestOptions()
    add("--start", type=int, metavar="N", help="days before the first forecast (default: 1000, fewer if short)")
    add("--refit-every", type=int, default=usual.refit_every, metavar="N", help="days (default: %(default)s)")
    add("--window", type=int, metavar="N", help="fit only the last N days (default: all earlier days)")
    add("--model", choices=MODELS, default=usual.model, metavar="MODEL", help="%(choices)s (default: %(default)s)")
    add("--estimator", choices=ESTIMATORS, default=usual.estimator, help="default: %(default)s")
    add("--json", action="store_true", help="print the verdict and scores as JSON")
    add("--forecasts", type=Path, metavar="FILE", help="write every forecast as CSV: date,q,method,level,var,es")
    add("--watch", type=Path, metavar="FILE", help="write each day's five likeliest names as CSV: date,ticker,chance")
    add_input_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = BacktestOptions(**{field.name: getattr(arguments, field.name) for field in fields(BacktestOptions)})
    files = {name: path for name in ("forecasts", "watch") if (path := getattr(arguments, name))}
    for name, path in files.items():
        if not path.parent.is_dir():
            raise InputError(f"--{name}: there is no folder {path.parent}. Create it, or choose another.")
    panel, exclusions = read_input(arguments)
    progress = _show_progress if sys.stderr.isatty() else silent
    result = Market(panel, tuple(exclusions)).backtest(progress=progress, **asdict(options))
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr)
    if "watch" in files and result.watch is None:
        raise InputError("--watch: a watch list needs the prices or returns of two names or more. Leave the flag out.")
    for name, path in files.items():
        getattr(result, name).to_csv(path, index=False, lineterminator="\n")
    print(_as_json(result) if arguments.json else _as_text(result))


def _show_progress(fraction: float, message: str) -> None:
    print(f"\r\033[K{fraction:4.0%} {message}", end="", file=sys.stderr, flush=True)


def _as_json(result: Backtest) -> str:
    tables = {name: _records(getattr(result, name)) for name in ("scores", "failures", "below_mu")}
    summary = {"options": result.options, "grade": result.grade, "verdict": result.verdict}
    return json.dumps(summary | tables, indent=2, allow_nan=False, default=as_day)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {name: None if isinstance(value, float) and not math.isfinite(value) else value for name, value in row.items()}
        for row in table.to_dict("records")
    ]


def _as_text(result: Backtest) -> str:
    table = result.scores.sort_values("level", kind="stable")[list(_HEADINGS)].rename(columns=_HEADINGS)
    formats = {"Level": "{:.0%}".format, "Expected": "{:.1f}".format, "Loss ratio": "{:#.4g}".format}
    problems = [
        f"The {row.model} fit for {as_day(row.date)} failed, so the last good one, if any, was kept. {row.reason}"
        for row in result.failures.itertuples()
    ] + [
        f"On {as_day(row.date)} the value {row.q:.4g} was below the least the {row.model} fit allowed, {row.mu:.4g}."
        for row in result.below_mu.itertuples()
    ]
    parts = [
        "\n".join(textwrap.fill(sentence, 120) for sentence in result.verdict),
        table.to_string(index=False, formatters=formats, float_format="{:.3f}".format, na_rep="-"),
        _KEY,
        "\n".join(problems),
    ]
    return "\n\n".join(filter(None, parts))
