"""What every page, route and job of one process shares."""

import os
from dataclasses import dataclass
from functools import cache

from acaf_app.jobs.board import JobBoard
from acaf_app.logs import configure_logging
from acaf_app.settings import Settings, load_settings
from acaf_core import InputError
from acaf_core.workspace import Workspace


@dataclass(frozen=True)
class Services:
    settings: Settings
    workspace: Workspace
    jobs: JobBoard


@cache
def services() -> Services:
    settings = load_settings()
    configure_logging(settings.log_level)
    if settings.root.exists() and not os.access(settings.root, os.W_OK):
        raise InputError(f"The data folder {settings.root} is not writable by this user. Change its owner.")
    return Services(settings, Workspace(settings.root, settings.limits), JobBoard(settings))


def workspace() -> Workspace:
    return services().workspace


def jobs() -> JobBoard:
    return services().jobs
