"""`acaf backup`: the data folder as one file, while the server runs."""

import argparse
import sys
from pathlib import Path

from acaf_app.cli import check_command
from acaf_core import InputError
from acaf_core.workspace import existing_workspace, staged, write_backup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the .tar.gz to write, or - for standard output")
    check_command.add_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    workspace, target = existing_workspace(check_command.data_folder(arguments)), Path(arguments.file)
    if arguments.file == "-":
        saved = write_backup(workspace, sys.stdout.buffer, workspace.root / "uploads")
    elif not target.parent.is_dir() or (target.exists() and not target.is_file()):
        raise InputError(f"{target} cannot be written. Name a file in a folder that exists.")
    else:
        with staged(target) as partial:  # an earlier backup of this name stays until the new one is whole
            partial.touch(0o600)  # it holds the access token
            with partial.open("wb") as output:
                saved = write_backup(workspace, output, target.parent)
    print(f"Backed up. Analyses and drafts: {saved:,}.", file=sys.stderr)
    check_command.report_damage(workspace, to_errors=True)
