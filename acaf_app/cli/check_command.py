"""`acaf check`: is every stored file as it was written?"""

import argparse
import os
import sys
from pathlib import Path

from acaf_app.settings import load_settings
from acaf_core.workspace import Workspace, check_workspace, existing_workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data-dir", help="where analyses are kept (default ACAF_DATA_DIR, or ~/.acaf)")


def run(arguments: argparse.Namespace) -> None:
    report_damage(existing_workspace(data_folder(arguments)))


def data_folder(arguments: argparse.Namespace) -> Path:
    if arguments.data_dir:
        os.environ["ACAF_DATA_DIR"] = arguments.data_dir
    return load_settings().root


def report_damage(workspace: Workspace, *, to_errors: bool = False) -> None:
    """Exits with 1 if there is any, so that a nightly script notices."""
    flaws = check_workspace(workspace)
    sound = f"Every stored file is sound. Analyses: {len(workspace.ids()):,}."
    print("\n".join(map(str, flaws)) or sound, file=sys.stderr if to_errors else sys.stdout)
    if flaws:
        raise SystemExit(1)
