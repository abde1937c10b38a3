"""Results on disk: a folder with a Parquet file for each table, and `result.json` for all other fields."""

import io
import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from acaf_core.workspace.storage.checksums import RESTORE, StoredFile, folder_checksums, reading, write_sealed
from acaf_core.workspace.storage.files import staged, to_json

PLAIN, CHECKSUMS = "result.json", "checksums.json"


def save_result(folder: Path, result: Any, *, durable: bool = True, sealed: bool = False) -> dict[str, str]:
    """`result` is a mapping, or a dataclass. Returns its files' checksums; if `sealed`, the folder keeps them too."""
    values = result if isinstance(result, Mapping) else {f.name: getattr(result, f.name) for f in fields(result)}
    with staged(folder, durable=durable) as partial:
        partial.mkdir()
        plain = {name: value for name, value in values.items() if not isinstance(value, pd.DataFrame)}
        for name in values.keys() - plain.keys():
            values[name].to_parquet(partial / f"{name}.parquet")
        (partial / PLAIN).write_text(to_json(plain), encoding="utf-8")
        checksums = folder_checksums(partial)
        if sealed:
            write_sealed(partial / CHECKSUMS, checksums, durable=False)
    return checksums


def result_files(folder: Path, checksums: Mapping[str, str], mend: str = RESTORE) -> list[StoredFile]:
    return [StoredFile(folder / Path(name).name, sha256, mend) for name, sha256 in {PLAIN: "", **checksums}.items()]


def load_result(folder: Path, checksums: Mapping[str, str] | None = None, mend: str = RESTORE) -> dict[str, Any]:
    """Without `checksums`, the caller answers for the files."""
    values: dict[str, Any] = {}
    for file in result_files(folder, folder_checksums(folder) if checksums is None else checksums, mend):
        with reading(file.path, mend):
            if file.path.name == PLAIN:
                values |= json.loads(file.read())
            elif file.path.suffix == ".parquet":
                values[file.path.stem] = pd.read_parquet(io.BytesIO(file.read()))
    return values
