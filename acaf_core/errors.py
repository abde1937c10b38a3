"""The error that callers are meant to catch and show."""


class InputError(ValueError):
    """Something the user can mend. The message names the place, the cause and the mend."""
