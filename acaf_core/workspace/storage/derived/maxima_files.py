"""`maxima/<name>.parquet`. The name is a digest of the values, so maxima made again can be told to be the same."""

import hashlib
import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pandas as pd

from acaf_core.errors import InputError
from acaf_core.workspace.storage.checksums import RESTORE, StoredFile, reading, sha256_of
from acaf_core.workspace.storage.files import Damaged

_HEADINGS = ["date", "q", "source", "ticker", "stamp", "previous_price", "price", "series"]


def maxima_name(maxima: pd.DataFrame) -> str:
    return sha256_of(pd.util.hash_pandas_object(maxima).to_numpy().tobytes())[:12]


def maxima_file(folder: Path, name: str, sha256: str, mend: str = RESTORE) -> StoredFile:
    """Without a checksum, as in format 1 or if the file was damaged by then, its name must vouch for it."""
    path = folder / "maxima" / f"{name}.parquet"
    return StoredFile(path, sha256 or _sound_checksum(path), mend)


def save_maxima(folder: Path, maxima: pd.DataFrame) -> tuple[str, str]:
    """Returns their name and their file's checksum."""
    name, content = maxima_name(maxima), maxima.to_parquet()
    file = maxima_file(folder, name, sha256_of(content))
    if file.path.exists() and (sound := _sound_checksum(file.path)):
        return name, sound  # a fit may know it by this checksum, and other library versions write other bytes
    file.write(content)
    return name, file.sha256


def _sound_checksum(path: Path) -> str:
    """The file's checksum if its values are those that its name stands for, and otherwise nothing."""
    with suppress(Damaged), reading(path):
        content = path.read_bytes()
        maxima = pd.read_parquet(io.BytesIO(content))
        if maxima_name(maxima) == path.stem and [maxima.index.name, *maxima.columns[:7]] == _HEADINGS:
            return sha256_of(content)
    return ""


def load_maxima(file: StoredFile, make_again: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    try:
        maxima = pd.read_parquet(io.BytesIO(file.read()))
    except Damaged as damage:
        maxima = _made_again(file, make_again, damage)
    return maxima if "span" in maxima else maxima.assign(span=1)  # storage format 1


def _made_again(file: StoredFile, make_again: Callable[[], pd.DataFrame], damage: Damaged) -> pd.DataFrame:
    try:
        made = make_again()
    except InputError as error:
        raise damage from error
    for whole in (made, made.drop(columns="span")):
        if (maxima := _beginning_named(whole, file.path.stem)) is not None:
            if file.sha256 in (sha256_of(content := maxima.to_parquet()), ""):
                with suppress(OSError):
                    file.write(content)
            return maxima
    raise damage


def _beginning_named(maxima: pd.DataFrame, name: str) -> pd.DataFrame | None:
    """An earlier fit was made from today's maxima without their later days, unless one was revised since."""
    digest = hashlib.sha256()
    for count, row in enumerate(pd.util.hash_pandas_object(maxima).to_numpy(), 1):
        digest.update(row.tobytes())
        if digest.hexdigest().startswith(name):
            return maxima.iloc[:count]
    return None
