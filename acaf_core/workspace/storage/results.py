"""Results on disk: a folder with a Parquet file for each table, and `result.json` for all other fields."""

import logging
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from acaf_core.workspace.storage.files import read_json, remove, staged, to_json

log = logging.getLogger(__name__)

T = TypeVar("T")


def save_result(folder: Path, result: Any, *, durable: bool = True) -> None:
    """`result` is a mapping, or a dataclass."""
    values = result if isinstance(result, Mapping) else {f.name: getattr(result, f.name) for f in fields(result)}
    with staged(folder, durable=durable) as partial:
        partial.mkdir()
        plain = {name: value for name, value in values.items() if not isinstance(value, pd.DataFrame)}
        for name in values.keys() - plain.keys():
            values[name].to_parquet(partial / f"{name}.parquet")
        (partial / "result.json").write_text(to_json(plain), encoding="utf-8")


def load_result(folder: Path) -> dict[str, Any]:
    tables = {path.stem: pd.read_parquet(path) for path in folder.glob("*.parquet")}
    return read_json(folder / "result.json") | tables


def cached(path: Path, compute: Callable[[], T], save: Callable[[T, Path], None], load: Callable[[Path], T]) -> T:
    """For what can be made again: a cache that is damaged, or cannot be written, costs only time."""
    if path.exists():
        try:
            return load(path)
        except Exception:
            log.warning("making a damaged cache entry again", exc_info=True)
            remove(path)
    value = compute()
    with suppress(OSError), staged(path, durable=False) as partial:
        save(value, partial)
    return value
