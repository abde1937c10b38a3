"""The `acaf` command. Each subcommand is a module with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from acaf_core import InputError, __version__

COMMANDS = {
    "serve": "run the dashboard",
    "worker": "run jobs from a Redis queue, beside a dashboard on another machine",
    "maxima": "turn price files into each day's worst loss",
    "fit": "fit the model to price files or maxima",
    "backtest": "test the forecasts out of sample",
    "simulate": "draw a series from one of the paper's parameter sets",
    "study": "repeat one of the paper's studies",
    "check": "check every stored file against its checksum",
    "backup": "save the data folder as one file, while the server runs",
    "restore": "put back from a backup what is missing or damaged",
}


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else list(words)
    parser = argparse.ArgumentParser(prog="acaf", description="Tail-risk monitoring with the AcAF model.")
    parser.add_argument("--version", action="version", version=f"acaf {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        # Abbreviated flags would become promises that any new flag could break.
        subparser = commands.add_parser(name, help=summary, description=summary.capitalize(), allow_abbrev=False)
        if words[:1] == [name]:  # only the chosen command pays for its imports
            module = import_module(f"acaf_app.cli.{name}_command")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # `acaf maxima ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        print(f"acaf {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0
