"""`acaf simulate`: a series drawn from the model, as CSV."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from acaf_core import InputError
from acaf_core.model import PRESETS, simulate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_arguments(parser)
    parser.add_argument("--days", type=int, default=4000, metavar="N", help="length of the series (default: 4000)")
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="the same seed gives the same series")
    parser.add_argument("--truth", action="store_true", help="add the true σ, α₁, α₂ and dominant risk")


def run(arguments: argparse.Namespace) -> None:
    paths = simulate(read_source(arguments), arguments.days, arguments.seed)
    (paths if arguments.truth else paths[["q"]]).to_csv(sys.stdout, lineterminator="\n")


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--preset", choices=PRESETS, help="one of the paper's parameter sets (default: sp500)")
    source.add_argument(
        "--params", type=Path, metavar="FILE", help="JSON: the output of `acaf fit --json`, or parameters by name"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change one parameter; may be repeated"
    )


def read_source(arguments: argparse.Namespace) -> str | dict[str, Any]:
    preset = arguments.preset or "sp500"
    if not (arguments.params or arguments.set):
        return preset
    params = _read_params(arguments.params) if arguments.params else dict(PRESETS[preset].params)
    for change in arguments.set:
        name, equals, value = change.partition("=")
        if not equals:
            raise InputError(f"--set {change}: write a name, an equals sign and a number, such as delta1=0.95.")
        params[name.strip()] = value
    return params


def _read_params(file: Path) -> dict[str, Any]:
    try:
        content = json.loads(file.read_bytes())
    except (ValueError, RecursionError):
        content = None
    params = content.get("params", content) if isinstance(content, dict) else None
    if not isinstance(params, dict):
        raise InputError(f"{file}: this is not a JSON object of parameters. Make one with `acaf fit INPUT --json`.")
    return params
