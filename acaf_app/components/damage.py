"""A damaged file hides only what is made from it."""

from collections.abc import Callable
from typing import Any

from dash.development.base_component import Component

from acaf_app.components.blocks import notice
from acaf_core.workspace import Damaged


def damage_notice(damage: Damaged, *actions: Any) -> Component:
    return notice("bad", "Something here cannot be shown.", str(damage), *actions)


def contained(build: Callable[..., Any], *arguments: Any) -> Any:
    """What `build` gives, or a notice in its place."""
    try:
        return build(*arguments)
    except Damaged as damage:
        return damage_notice(damage)
