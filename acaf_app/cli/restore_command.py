"""`acaf restore`: put back from a backup whatever is missing or damaged."""

import argparse
import sys
from pathlib import Path

from acaf_app.cli import check_command
from acaf_core.workspace import Workspace, restore_backup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="what acaf backup wrote, or - for standard input")
    check_command.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    with sys.stdin.buffer if arguments.file == "-" else Path(arguments.file).open("rb") as backup:
        workspace = Workspace(check_command.data_folder(arguments))
        done = restore_backup(workspace, backup)
    print(*done or ["The backup has nothing that is missing or damaged here."], sep="\n")
    check_command.report_damage(workspace)
