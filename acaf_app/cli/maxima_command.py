"""`acaf maxima`: each day's worst loss, as CSV."""

import argparse
import io
import sys

from acaf_app.cli.inputs import add_input_arguments, read_maxima
from acaf_app.text.plain_text import spreadsheet_safe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    maxima = read_maxima(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):  # tickers in any script, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8")
    maxima.assign(source=maxima["source"].map(spreadsheet_safe))[["q", "source"]].to_csv(
        sys.stdout, lineterminator="\n"
    )
