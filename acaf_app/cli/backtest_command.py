"""`acaf backtest`: would the forecasts have worked?"""

import argparse
import io
import json
import sys
from dataclasses import asdict, fields
from pathlib import Path

from acaf_app.cli.inputs import add_input_arguments, read_input
from acaf_app.text.backtest_json import backtest_json
from acaf_app.text.backtest_text import backtest_text
from acaf_app.text.plain_text import spreadsheet_safe
from acaf_core import InputError
from acaf_core.data import Limits, read_events
from acaf_core.market import Market
from acaf_core.model import ESTIMATORS, MODELS
from acaf_core.progress import silent
from acaf_core.risk import BacktestOptions

_NO_WATCH = "--watch: a watch list needs the prices or returns of two names or more. Leave the flag out."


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
    add("--events", type=Path, metavar="FILE", help="score dominance against these (date,name), not the built-in ones")
    add_input_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    options = BacktestOptions(**{field.name: getattr(arguments, field.name) for field in fields(BacktestOptions)})
    _check_outputs(arguments)
    events = read_events(arguments.events, Limits.from_environment()) if arguments.events else None
    panel, exclusions = read_input(arguments)
    if arguments.watch and (panel.reading.content == "maxima" or len(panel.names) < 2):
        raise InputError(_NO_WATCH)
    progress = _show_progress if sys.stderr.isatty() else silent
    result = Market(panel, tuple(exclusions)).backtest(progress=progress, **asdict(options))
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr)
    if arguments.watch:
        if result.watch is None:
            raise InputError(_NO_WATCH)
        watch = result.watch.assign(ticker=result.watch["ticker"].map(spreadsheet_safe))
        watch.to_csv(arguments.watch, index=False, lineterminator="\n")
    if arguments.forecasts:
        result.forecasts.to_csv(arguments.forecasts, index=False, lineterminator="\n")
    # The built-in events are those of markets, and ready maxima may be of anything.
    crises = result.crises(events) if arguments.events or panel.is_loss else None
    if arguments.events and crises is None:
        cause = "none falls among the days tested" if result.can_mark_crises else "that needs dates and two risks"
        print(f"Caution: The events were not scored: {cause}.", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):  # events in any script, whatever the locale
        sys.stdout.reconfigure(encoding="utf-8")
    if arguments.json:
        print(json.dumps(backtest_json(result, crises), indent=2, allow_nan=False))
    else:
        print(backtest_text(result, crises))


def _check_outputs(arguments: argparse.Namespace) -> None:
    taken = {path.resolve() for path in [*arguments.inputs, arguments.events] if path}
    for flag, path in {"--forecasts": arguments.forecasts, "--watch": arguments.watch}.items():
        if path is None:
            continue
        if not path.parent.is_dir():
            raise InputError(f"{flag}: there is no folder {path.parent}. Create it, or choose another.")
        if path.resolve() in taken and not path.is_char_device():
            raise InputError(f"{flag} would write over {path}, which this command also uses. Choose another name.")
        taken.add(path.resolve())


def _show_progress(fraction: float, message: str) -> None:
    print(f"\r\033[K{fraction:4.0%} {message}", end="", file=sys.stderr, flush=True)
