"""`acaf study`: the paper's studies, and the checks of our own choices."""

import argparse
import inspect
import json
import sys
import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from acaf_app.cli.inputs import add_input_arguments, read_input
from acaf_app.cli.simulate_command import add_source_arguments, read_source
from acaf_app.text.json_rows import json_rows
from acaf_core.data import daily_maxima
from acaf_core.model import ESTIMATORS, PRESETS, studies

_DETAIL = ("paths", "acaf_data", "acf_data", "estimates", "curves")  # too long to read: only --json prints them
_FLAGS: dict[str, dict[str, Any]] = {
    "days": {"type": int, "metavar": "N", "help": "length of each series"},
    "sizes": {"type": int, "metavar": "N", "nargs": "+", "help": "one or more sizes"},
    "runs": {"type": int, "metavar": "N", "help": "number of simulations"},
    "seed": {"type": int, "metavar": "S", "help": "the same seed gives the same result"},
    "estimator": {"choices": ESTIMATORS, "help": "how the series are fitted"},
}
# Each study's flags and defaults are the parameters of its function.
_STUDIES: dict[str, tuple[Callable[..., Any], str]] = {
    "published": (studies.published_study, "section 5: your data beside the paper's printed figures"),
    "monte-carlo": (studies.monte_carlo_study, "Table 1: estimates and interval coverage for series of several sizes"),
    "wrong-model": (studies.wrong_model_study, "section 4.2: AcF fitted to AcAF data, and the reverse"),
    "factor": (studies.factor_study, "section 4.3: maxima of markets of several sizes against their limit"),
    "recovery": (studies.recovery_study, "simulate one series, refit it, and compare with the truth"),
    "labels": (studies.label_study, "how often each rule swaps the names of the two risks"),
    "estimators": (studies.estimator_study, "the three estimators on the same simulated series"),
    "price-limit": (studies.price_limit_study, "what a daily price limit does to each estimator's tail index"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    choices = parser.add_subparsers(dest="study", required=True, metavar="STUDY")
    for name, (function, summary) in _STUDIES.items():
        study = choices.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        study.add_argument("--json", action="store_true", help="print everything, paths and curves too, as JSON")
        for parameter in inspect.signature(function).parameters.values():
            if parameter.name in _FLAGS:
                flag = study.add_argument(f"--{parameter.name}", default=parameter.default, **_FLAGS[parameter.name])
                flag.help = f"{flag.help} (default: {' '.join(map(str, np.atleast_1d(parameter.default)))})"
            elif parameter.name == "source":
                add_source_arguments(study)
            elif parameter.name == "q":
                study.add_argument("--preset", choices=PRESETS, default="sp500", help="which of the paper's fits")
                add_input_arguments(study)


def run(arguments: argparse.Namespace) -> None:
    options = {name: value for name, value in vars(arguments).items() if name in _FLAGS}
    if arguments.study == "published":
        panel, exclusions = read_input(arguments)
        options = {
            "q": daily_maxima(panel, exclusions)["q"],
            "preset": arguments.preset,
            "returns": panel.log_returns(),
        }
    elif "params" in arguments:
        options["source"] = read_source(arguments)
    try:
        result = vars(
            _STUDIES[arguments.study][0](**options, progress=lambda done, step: _status(f"{done:.0%} {step}"))
        )
    finally:
        _status("")
    print(_as_json(result) if arguments.json else _as_text(result))


def _status(line: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)


def _as_json(result: dict[str, Any]) -> str:
    def rows(table: pd.DataFrame) -> Any:
        if isinstance(table.index, pd.DatetimeIndex):
            table = table.set_axis(table.index.astype(str)).reset_index(names="date")
        return json_rows(table)

    return json.dumps(result, indent=2, default=rows, allow_nan=False)


def _as_text(result: dict[str, Any]) -> str:
    def figure(value: float) -> str:
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.3f}".rstrip("0").rstrip(".")

    tables = [value for name, value in result.items() if isinstance(value, pd.DataFrame) and name not in _DETAIL]
    shown = [table.to_string(index=False, float_format=figure, na_rep="-") for table in tables]
    return "\n\n".join([*shown, textwrap.fill(result["finding"], 100)])
