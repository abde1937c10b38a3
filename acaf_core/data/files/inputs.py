"""Paths to readable files: folders are walked and archives opened, within the limits.

Nothing is ever written under a name taken from an archive, so no member can leave its folder.
"""

import bz2
import lzma
import os
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

import pyarrow as pa
from isal import igzip, isal_zlib

from acaf_core.data.limits import Limits
from acaf_core.errors import InputError

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": igzip.open,  # three times as fast as Python's own
    b"\x28\xb5\x2f\xfd": partial(pa.CompressedInputStream, compression="zstd"),
    b"\x04\x22\x4d\x18": partial(pa.CompressedInputStream, compression="lz4"),
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE: tuple[type[Exception], ...] = (
    OSError,
    EOFError,
    zlib.error,
    cast(type[Exception], isal_zlib.error),
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
    UnicodeDecodeError,
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_CLUTTER = {"__MACOSX", "Thumbs.db", "desktop.ini", "_SUCCESS", "_metadata", "_common_metadata"}
_DEEPEST = 3
_UNMEASURED_SHARE = 1 / 32  # of the limit: so much is read before the packed files are measured


@dataclass(frozen=True)
class InputFile:
    name: str  # as the user knows it: from the folder or archive they gave, never the server's path
    kind: str  # text, workbook or parquet
    size: int  # as stored, for progress
    opener: Callable[[], IO[bytes]]
    unpacker: Callable[..., Any] | None
    allowance: "Allowance"
    alone: bool  # named outright, rather than found in a folder or archive

    def chunks(self, size: int) -> Iterator[tuple[bytes, float]]:
        """The unpacked bytes, each piece with the fraction of the file read so far."""
        total = 0
        with _undamaged(self.name), self.opener() as stored:
            stream: Any = self.unpacker(stored) if self.unpacker else stored
            while chunk := stream.read(size):
                total += len(chunk)
                self.allowance.unpack(self, total, self.name)
                self.allowance.measure_if_large()
                yield chunk, min(1.0, stored.tell() / max(self.size, 1))


class Allowance:
    """Counts against the limits. A file that is read twice counts once."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.files = self.stored = self._unpacked = 0
        self.unmeasured: list[InputFile] = []  # packed, so that their size shows only by unpacking them
        self._sizes: dict[object, int] = {}

    def count(self, files: int, stored: int, place: str) -> None:
        self.files += files
        self.stored += stored
        self.limits.check("files", self.files, place)
        self.limits.check("upload_bytes", self.stored, place)

    def unpack(self, key: object, size: int, place: str) -> None:
        self._unpacked += max(0, size - self._sizes.get(key, 0))
        self._sizes[key] = max(size, self._sizes.get(key, 0))
        self.limits.check("unpacked_bytes", self._unpacked, place)

    def measure_if_large(self) -> None:
        """Unpack everything once and keep nothing, so that what is too large is refused before it fills the memory."""
        if self._unpacked > _UNMEASURED_SHARE * self.limits.unpacked_bytes:
            packed, self.unmeasured = self.unmeasured, []
            for source in packed:
                deque(source.chunks(2**20), maxlen=0)


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise InputError(f"{name}: There is no permission to read this file. Check who may open it.") from None
    except _DAMAGE as error:
        raise InputError(f"{name}: The file is damaged or incomplete. Download or export it again.") from error
    except (NotImplementedError, RuntimeError) as error:
        raise InputError(
            f"{name}: The archive has a password, or a compression that cannot be read. Unpack it first."
        ) from error


@contextmanager
def open_sources(paths: Iterable[Path | str], limits: Limits) -> Iterator[list[InputFile]]:
    with ExitStack() as stack:
        finder = _Finder(Allowance(limits), stack)
        given = [Path(path) for path in paths]
        files = [
            file for path, folder in zip(given, _folders(given), strict=True) for file in finder.walk(path, folder)
        ]
        sources = [
            source
            for path, name, alone in files
            for source in finder.identify(name, partial(path.open, "rb"), path.stat().st_size, alone, 0)
        ]
        if not sources:
            raise InputError("There are no files to read: the folder or archive is empty. Give files of prices.")
        yield sources


def _folders(paths: list[Path]) -> list[str]:
    """For each path, the folders that tell it from the others, or that hold a key such as symbol=AAPL."""
    folders = [(path if path.is_dir() else path.parent).resolve().parts for path in paths]
    shared = [level[0] for level in takewhile(lambda level: len({*level}) == 1, zip(*folders, strict=False))]
    while shared and "=" in shared[-1]:
        shared = shared[:-1]
    return ["".join(f"{part}/" for part in parts[max(1, len(shared)) :]) for parts in folders]


def _slashed(name: str) -> str:
    """Some Windows programs write backslashes into archives."""
    return name.replace("\\", "/")


def _hidden(name: str) -> bool:
    parts = [part for part in PurePosixPath(_slashed(name)).parts if part != ".."]
    return any(part.startswith((".", "~$")) or part in _CLUTTER for part in parts)


class _Finder:
    def __init__(self, allowance: Allowance, stack: ExitStack) -> None:
        self.allowance, self.stack = allowance, stack
        self._spooled = 0

    def walk(self, path: Path, within: str) -> Iterator[tuple[Path, str, bool]]:
        if not path.exists():
            raise InputError(f"{path.name}: There is no such file or folder. Check the name.")
        if not path.is_dir():
            if not path.is_file():  # a pipe can be read only once
                with path.open("rb") as pipe:
                    kept = self._spool(pipe, path.name)
            yield self._counted(path if path.is_file() else kept, within + path.name, True)
            return
        for folder, folders, names in os.walk(path):
            folders[:] = sorted(name for name in folders if not _hidden(name))
            for file in (Path(folder, name) for name in sorted(names) if not _hidden(name)):
                if file.is_file():
                    yield self._counted(file, within + file.relative_to(path).as_posix(), False)

    def _counted(self, path: Path, name: str, alone: bool) -> tuple[Path, str, bool]:
        self.allowance.count(1, path.stat().st_size, name)
        return path, name, alone

    def identify(self, name: str, opener: Callable[[], Any], size: int, alone: bool, depth: int) -> Iterator[InputFile]:
        """By content: names and extensions are often wrong."""
        if depth > _DEEPEST:
            raise InputError(f"{name}: Archives are packed inside each other too deeply. Unpack them first.")
        with _undamaged(name), opener() as stored:
            start = stored.read(512)
            unpacker = next((how for magic, how in _COMPRESSIONS.items() if start.startswith(magic)), None)
            if unpacker:
                stored.seek(0)
                start = unpacker(stored).read(512)
        is_zip, is_tar = start.startswith((b"PK\x03\x04", b"PK\x05\x06")), start[257:262] == b"ustar"
        kind = "parquet" if start.startswith(b"PAR1") else "workbook" if start[:4] == b"\xd0\xcf\x11\xe0" else "text"
        if kind == "text" and not (is_zip or is_tar or start.startswith(tuple(_COMPRESSIONS))):
            text = InputFile(name, kind, size, opener, unpacker, self.allowance, alone)
            if unpacker or depth:
                self.allowance.unmeasured.append(text)
            yield text
            return
        with _undamaged(name):
            if unpacker or isinstance(stored, zipfile.ZipExtFile):  # these formats need to seek
                with opener() as stored:
                    path = self._spool(unpacker(stored) if unpacker else stored, name)
                yield from self.identify(
                    name, partial(path.open, "rb"), path.stat().st_size, alone, depth + bool(unpacker)
                )
            elif is_zip:
                yield from self._zip(name, opener, size, alone, depth)
            elif is_tar:
                yield from self._tar(name, opener, depth)
            else:
                yield InputFile(name, kind, size, opener, None, self.allowance, alone)

    def _zip(self, name: str, opener: Callable[[], Any], size: int, alone: bool, depth: int) -> Iterator[InputFile]:
        with opener() as stored, zipfile.ZipFile(stored) as archive:
            members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        self.allowance.limits.check("unpacked_bytes", unpacked, name)
        if _WORKBOOK_PARTS & {member.filename for member in members}:
            self.allowance.unpack(object(), unpacked, name)
            yield InputFile(name, "workbook", size, opener, None, self.allowance, alone)
            return
        members = [member for member in members if not member.filename.endswith("/") and not _hidden(member.filename)]
        self.allowance.count(len(members) - 1, 0, name)
        # Thousands of one-file archives must not each hold a file open; one large archive must not be indexed anew.
        shared = self.stack.enter_context(zipfile.ZipFile(self.stack.enter_context(opener()))) if members[50:] else None
        for member in sorted(members, key=lambda member: member.filename):
            open_member = partial(shared.open, member) if shared else partial(_open_member, opener, member)
            yield from self.identify(
                f"{name}/{_slashed(member.filename)}", open_member, member.file_size, False, depth + 1
            )

    def _tar(self, name: str, opener: Callable[[], Any], depth: int) -> Iterator[InputFile]:
        self.allowance.count(-1, 0, name)
        with opener() as stored, tarfile.open(fileobj=stored, mode="r:") as archive:
            for member in archive:
                if member.isfile() and not _hidden(member.name) and (stream := archive.extractfile(member)):
                    self.allowance.count(1, 0, name)
                    opened = partial(self._spool(stream, name).open, "rb")
                    yield from self.identify(f"{name}/{_slashed(member.name)}", opened, member.size, False, depth + 1)

    def _spool(self, stream: IO[bytes], name: str) -> Path:
        folder = Path(tempfile.mkdtemp(prefix="acaf-"))
        self.stack.callback(shutil.rmtree, folder, ignore_errors=True)
        with (folder / "unpacked").open("wb") as kept:
            while chunk := stream.read(2**20):
                self._spooled += len(chunk)  # a compressed tar is written twice: whole, and then each member
                self.allowance.limits.check("unpacked_bytes", max(kept.tell() + len(chunk), self._spooled // 2), name)
                kept.write(chunk)
        return folder / "unpacked"


@contextmanager
def _open_member(opener: Callable[[], Any], member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with opener() as stored, zipfile.ZipFile(stored) as archive, archive.open(member) as stream:
        yield stream
