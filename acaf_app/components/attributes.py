"""HTML attributes whose names Python cannot spell."""

from typing import Any


def attributes(**values: Any) -> dict[str, Any]:
    return {name.replace("_", "-"): value for name, value in values.items()}
