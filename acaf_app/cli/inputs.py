"""The arguments that say what to read, shared by every command that takes files."""

import argparse
import re
import shlex
import sys
from itertools import groupby
from pathlib import Path

import pandas as pd

from acaf_core import InputError
from acaf_core.data import (
    OPTIONS,
    AmbiguousInput,
    Exclusion,
    ImportOptions,
    Limits,
    Panel,
    daily_maxima,
    read_panel,
    suspects,
)

_PLACEHOLDERS = {"column": "COLUMN", "integer": "N", "list": "A,B,C", "date": "YYYY-MM-DD", "text": "TEXT"}


def add_input_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "inputs", nargs="+" if required else "*", type=Path, metavar="INPUT", help="files, folders or archives"
    )
    for title, options in groupby(OPTIONS, lambda option: option.group):
        group = parser.add_argument_group(f"reading the input: {title.lower()}")
        for option in options:
            flag, help = _flag(option.name), option.help.replace("%", "%%")
            if option.kind == "switch":
                group.add_argument(flag, action="store_true", help=help)
            elif option.kind == "choice":
                group.add_argument(flag, choices=[choice.value for choice in option.choices], help=help)
            else:
                group.add_argument(flag, metavar=_PLACEHOLDERS[option.kind], help=help)
        if title == "Selection":
            group.add_argument(
                "--exclude",
                action="append",
                default=[],
                metavar="TICKER[@DATE]",
                help="Leave out a ticker, or its return on a date or at a time (2010-07-20T14:35). May be repeated.",
            )


def read_input(arguments: argparse.Namespace) -> tuple[Panel, list[Exclusion]]:
    """Read the files, and say on standard error what was understood, repaired and found doubtful."""
    options = ImportOptions(**{option.name: getattr(arguments, option.name) for option in OPTIONS})
    try:
        panel = read_panel(arguments.inputs, options, Limits.from_environment())
    except AmbiguousInput as question:
        flags = [f"{_flag(question.option)} {shlex.quote(choice.value)}" for choice in question.choices[:4]]
        raise InputError(
            f"{question} Add {' or '.join(flags)}{' or the like' * (len(question.choices) > 4)}."
        ) from None
    exclusions = [_exclusion(text, panel) for text in arguments.exclude]
    lines = [f"{label}: {text}" for label, text in panel.reading.facts()]
    lines += [f"{'Caution' if repair.caution else 'Repair'}: {repair}" for repair in panel.reading.repairs]
    lines += [f"Excluded: {exclusion}" for exclusion in exclusions]
    for suspect in suspects(panel, exclusions, most=5):
        flag = shlex.quote(f"{suspect.ticker}@{suspect.stamp.replace(' ', 'T')}")
        lines.append(f"Suspect, kept: loss {suspect.loss:.4f}. {suspect.reason} To leave it out: --exclude={flag}")
    print(*lines, sep="\n", file=sys.stderr)
    return panel, exclusions


def read_maxima(arguments: argparse.Namespace) -> pd.DataFrame:
    """As `daily_maxima` gives them, with `attrs["is_loss"]` saying whether q is a log loss."""
    panel, exclusions = read_input(arguments)
    maxima = daily_maxima(panel, exclusions)
    maxima.attrs["is_loss"] = panel.is_loss
    return maxima


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _exclusion(text: str, panel: Panel) -> Exclusion:
    match = None if text in panel.names else re.fullmatch(r"(.*)@(\d.*)", text)
    exclusion = Exclusion(match[1], match[2]) if match else Exclusion(text)
    rows = exclusion.rows(panel)
    if rows.start == rows.stop:
        cause = "no value at that time" if exclusion.ticker in panel.names else f'no series "{exclusion.ticker}"'
        raise InputError(f"--exclude {text}: The data has {cause}. Check it against the output of acaf maxima.")
    return exclusion
