"""Lists that grow for years. The manifest holds the latest entries, and names the full pages in `pages/`."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar, overload

from acaf_core.workspace.storage.checksums import StoredFile, noting_damage, reading, sha256_of

PAGE = 32  # entries; part of the storage format

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Paged(Sequence[T]):
    """Reads a page only when one of its entries is wanted. `paged + [entry]` reads none."""

    folder: Path
    pages: tuple[str, ...]  # their checksums
    latest: tuple[T, ...]
    parse: Callable[[dict[str, Any]], T] = field(repr=False)
    _read: dict[int, list[T]] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return PAGE * len(self.pages) + len(self.latest)

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> list[T]: ...
    def __getitem__(self, place: int | slice) -> T | list[T]:
        places = range(len(self))[place]
        if isinstance(places, range):
            return [self[one] for one in places]
        page, row = divmod(places, PAGE)
        return self._page(page)[row] if page < len(self.pages) else self.latest[places - PAGE * len(self.pages)]

    def __iter__(self) -> Iterator[T]:
        for page in range(len(self.pages)):
            yield from self._page(page)
        yield from self.latest

    def __add__(self, more: Iterable[T]) -> "Paged[T]":
        return replace(self, latest=(*self.latest, *more))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Paged) and other.pages == self.pages:
            return other.latest == self.latest
        return isinstance(other, Paged | list) and len(other) == len(self) and list(other) == list(self)

    def files(self) -> list[StoredFile]:
        return [_page_file(self.folder, checksum) for checksum in self.pages]

    def _page(self, page: int) -> list[T]:
        if page not in self._read:
            file = _page_file(self.folder, self.pages[page])
            with noting_damage(self.folder), reading(file.path):
                self._read[page] = [self.parse(entry) for entry in json.loads(file.read())]
        return self._read[page]


def appended(entries: Sequence[T], *more: T) -> Sequence[T]:
    """Without reading the earlier ones."""
    return entries + more if isinstance(entries, Paged) else [*entries, *more]


def store_pages(entries: Sequence[Any], folder: Path) -> dict[str, Any]:
    """Write the pages that have filled up, and return what the manifest keeps. The last entry is never on a page."""
    pages, latest = [], entries
    if isinstance(entries, Paged) and entries.folder == folder:
        pages, latest = list(entries.pages), entries.latest
    records = [asdict(entry) for entry in latest]
    while len(records) > PAGE:
        content = json.dumps(records[:PAGE], allow_nan=False).encode()
        pages.append(sha256_of(content))
        _page_file(folder, pages[-1]).write(content)
        del records[:PAGE]
    return {"pages": pages, "latest": records}


def load_pages(record: dict[str, Any], folder: Path, parse: Callable[[dict[str, Any]], T]) -> Paged[T]:
    if not re.fullmatch("[0-9a-f]*", "".join(record["pages"])):
        raise ValueError("not a checksum")
    return Paged(folder, tuple(record["pages"]), tuple(map(parse, record["latest"])), parse)


def _page_file(folder: Path, checksum: str) -> StoredFile:
    return StoredFile(folder / "pages" / f"{checksum[:16]}.json", checksum)
