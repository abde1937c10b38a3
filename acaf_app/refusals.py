"""An error as a status and a message."""

import logging

from dash.exceptions import DependencyException
from werkzeug.exceptions import HTTPException

from acaf_app.jobs.memory import OUT_OF_MEMORY, is_out_of_memory
from acaf_app.jobs.records import QueueFull
from acaf_app.roles import ReadOnly
from acaf_core import InputError
from acaf_core.workspace import DISK_FULL, Conflict, Damaged, NotFound, is_disk_full

log = logging.getLogger(__name__)

STATUSES = {ReadOnly: 403, NotFound: 404, Conflict: 409, Damaged: 409, QueueFull: 503, InputError: 400}


def explain(error: Exception) -> tuple[int, str]:
    """An HTTP status and a message that is fit to show."""
    if isinstance(error, HTTPException):
        return error.code or 500, error.description or error.name
    if isinstance(error, DependencyException):
        return 404, "There is no such file. Reload the page."
    if is_disk_full(error):
        return 507, DISK_FULL
    if is_out_of_memory(error):
        log.error("request ran out of memory")
        return 503, OUT_OF_MEMORY
    for kind, status in STATUSES.items():
        if isinstance(error, kind):
            return status, str(error)
    log.error("request raised", exc_info=error)
    return 500, "Something went wrong inside the program. The server's log has the details."
