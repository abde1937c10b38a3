"""A program written against a release keeps working: `released.json` lists each name with its parameters.

After a release, add its new names with `python -m tests.test_released`. An entry that is there never changes.
"""

import importlib
import inspect
import json
from functools import cache
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("released.json")
PACKAGES = ["acaf_core", *(f"acaf_core.{name}" for name in ("data", "data.yahoo", "model", "risk", "workspace"))]


def parameters(thing):
    """Each as `name` or `name=default`, after a `*` if only a keyword can give it. None for what is not called."""
    if not (inspect.isfunction(thing) or inspect.ismethod(thing) or inspect.isclass(thing)):
        return None
    try:
        listed = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return None
    written = []
    for parameter in listed:
        is_literal = isinstance(parameter.default, str | int | float | None) or parameter.default == ()
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}" if is_literal else "=..."
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            default = "=any"
        written.append("*" * (parameter.kind >= parameter.KEYWORD_ONLY) + parameter.name + default)
    return written


@cache
def exported():
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            thing = getattr(package, name)
            found[f"{package.__name__}.{name}"] = parameters(thing)
            ours = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("acaf_core")]
            for member in {member for kind in ours for member in [*vars(kind), *inspect.get_annotations(kind)]}:
                if not member.startswith("_"):
                    found[f"{package.__name__}.{name}.{member}"] = parameters(getattr(thing, member, None))
    return found


def takes_old_calls(old, new):
    if old is None or new is None:
        return old is None
    bare = [parameter.partition("=")[0] for parameter in old]
    in_order = [name for name in bare if not name.startswith("*")]
    now = {parameter.partition("=")[0]: parameter for parameter in new}
    return (
        list(now)[: len(in_order)] == in_order
        and all(name in now and was in (name, now[name]) for name, was in zip(bare, old, strict=True))
        and all("=" in parameter for name, parameter in now.items() if name not in bare)
    )


def test_every_released_name_takes_the_calls_that_it_took():
    released = json.loads(RELEASED.read_text())
    assert sorted(set(released) - set(exported())) == []
    assert {
        name: exported()[name] for name, old in released.items() if not takes_old_calls(old, exported()[name])
    } == {}


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [
        (["q", "level=0.99", "*seed=0"], True),
        (["q=None", "level=0.99", "days=1", "*seed=0", "*more=None"], True),
        (["q", "days=1", "level=0.99", "*seed=0"], False),
        (["q", "level=0.95", "*seed=0"], False),
        (["q", "level=0.99"], False),
        (["q", "level=0.99", "*seed=0", "*needed"], False),
        (None, False),
    ],
)
def test_a_break_is_told_from_an_addition(new, is_kept):
    assert takes_old_calls(["q", "level=0.99", "*seed=0"], new) == is_kept


if __name__ == "__main__":
    entries = exported() | (json.loads(RELEASED.read_text()) if RELEASED.exists() else {})
    RELEASED.write_text(
        "{\n" + ",\n".join(f'"{name}": {json.dumps(entries[name])}' for name in sorted(entries)) + "\n}\n"
    )
