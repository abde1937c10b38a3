"""The error that callers are meant to catch and show."""

from typing import Any


class InputError(ValueError):
    """Something the user can mend. The message names the place, the cause and the mend."""

    first_rows: dict[str, Any] | None = None  # of the table that could not be read, to point at its columns
