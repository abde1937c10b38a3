"""How much one import may hold."""

import os
from collections.abc import Mapping
from dataclasses import dataclass

from acaf_core.errors import InputError

MEGABYTE = 2**20
_VARIABLES = {
    "upload_bytes": ("ACAF_MAX_UPLOAD_MB", MEGABYTE, "The files are larger than the limit of {:,} MB."),
    "unpacked_bytes": ("ACAF_MAX_UNPACKED_MB", MEGABYTE, "Unpacked, the files are larger than the limit of {:,} MB."),
    "series": ("ACAF_MAX_SERIES", 1, "There are more than the limit of {:,} series."),
    "files": ("ACAF_MAX_FILES", 1, "There are more than the limit of {:,} files."),
}


class OverLimit(InputError):
    """Ends the whole import, whichever file was being read."""


@dataclass(frozen=True)
class Limits:
    upload_bytes: int = 1024 * MEGABYTE
    unpacked_bytes: int = 4096 * MEGABYTE
    series: int = 20_000
    files: int = 10_000

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Limits":
        given = {}
        for name, (variable, unit, _) in _VARIABLES.items():
            if text := environment.get(variable, "").strip():
                if not text.isdecimal() or int(text) == 0:
                    raise InputError(f'{variable} is "{text}". Set it to a whole number above zero.')
                given[name] = int(text) * unit
        return cls(**given)

    def check(self, name: str, amount: int, place: str) -> None:
        limit = getattr(self, name)
        if amount > limit:
            variable, unit, cause = _VARIABLES[name]
            shown = limit // unit if limit % unit == 0 else round(limit / unit, 3)
            raise OverLimit(f"{place}: {cause.format(shown)} Use less data, or have {variable} raised.")
