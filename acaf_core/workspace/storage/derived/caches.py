"""An analysis's `cache/`. An entry is named `<kind>-<key>.<checksum>`, and losing one costs only time."""

import logging
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from acaf_core import __version__
from acaf_core.workspace.storage.checksums import digest_of, file_sha256, folder_checksums
from acaf_core.workspace.storage.files import is_shortage, new_id, remove

log = logging.getLogger(__name__)

T = TypeVar("T")


def cache_key(*made_from: Any) -> str:
    return digest_of([__version__, made_from])[:16]


@dataclass(frozen=True)
class Cache:
    folder: Path
    kind: str

    def value(
        self, key: str, compute: Callable[[], T], save: Callable[[T, Path], object], load: Callable[[Path], T]
    ) -> T:
        """A new entry takes the place of all others of its kind."""
        found = self.find(key, load)
        if found is None:
            found = compute()
            self.put(key, found, save)
            self.keep_only([key])
        return found

    def find(self, key: str, load: Callable[[Path], T]) -> T | None:
        for path in self._entries(f"{key}.*"):
            try:
                if path.suffix[1:] == _checksum(path):
                    return load(path)
                log.warning("making a damaged cache entry again: %s", path)
            except FileNotFoundError:  # superseded a moment ago
                continue
            except Exception as error:
                if is_shortage(error):
                    raise
                # Its bytes are sound, and a lack of memory has many guises. It goes only once another is made.
                log.warning("making an unreadable cache entry again: %s", path, exc_info=True)
                continue
            _discard(path)
        return None

    def put(self, key: str, value: T, save: Callable[[T, Path], object]) -> None:
        partial = self.folder / "cache" / f".{new_id()}.partial"
        with suppress(OSError):
            partial.parent.mkdir(exist_ok=True)
            save(value, partial)
            entry = partial.with_name(f"{self.kind}-{key}.{_checksum(partial)}")
            partial.replace(entry)
            for path in set(self._entries(f"{key}.*")) - {entry}:
                remove(path)
        _discard(partial)

    def keep_only(self, keys: Collection[str]) -> None:
        for path in self._entries("*"):
            if path.stem.rpartition("-")[2] not in keys:
                _discard(path)

    def _entries(self, pattern: str) -> list[Path]:
        return list((self.folder / "cache").glob(f"{self.kind}-{pattern}"))


def _checksum(path: Path) -> str:
    return (digest_of(folder_checksums(path)) if path.is_dir() else file_sha256(path))[:32]


def _discard(path: Path) -> None:
    with suppress(OSError):
        remove(path)
