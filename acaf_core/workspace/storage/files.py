"""Ids, locks and writes that a crash cannot leave half done."""

import errno
import json
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from acaf_core.errors import InputError

DISK_FULL = "The server's disk is full, so nothing was changed. Delete old analyses, or ask for more space."
DAY = 86_400  # seconds


class NotFound(InputError):
    """No such analysis, job or result."""


class Conflict(InputError):
    """Someone else changed the same thing first."""


class Damaged(InputError):
    """Stored files that this version cannot read."""

    path: Path | None = None  # the one at fault, where that is known


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Around the reading of stored files."""
    try:
        yield
    except Damaged:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        if is_shortage(error):
            raise
        cause = "a file is missing" if isinstance(error, FileNotFoundError) else "a file cannot be read"
        raise Damaged(f"{what} is damaged: {cause}. Restore its folder from a backup, or delete it.") from error


def new_id() -> str:
    return secrets.token_hex(6)


def is_id(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"[0-9a-f]{12}", text) is not None


def checked_id(text: object, what: str) -> str:
    """Every id passes through here before it becomes part of a path."""
    if not is_id(text):
        raise NotFound(f"There is no such {what}. Check the link.")
    return str(text)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_shortage(error: BaseException) -> bool:
    """Of memory or of open files, which says nothing about what was being read."""
    codes = (errno.ENOMEM, errno.EMFILE, errno.ENFILE)
    return isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno in codes)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move(source: Path, target: Path) -> None:
    source.replace(target)
    sync(target.parent)


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def staged(target: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a path to build a file or folder at; it takes the target's name only once it is whole."""
    target.parent.mkdir(exist_ok=True)
    partial = target.with_name(f".{new_id()}.partial")
    try:
        yield partial
        if durable:
            for path in [*partial.rglob("*"), partial]:
                sync(path)
            move(partial, target)
        else:
            partial.replace(target)
    finally:
        remove(partial)


def to_json(value: Any) -> str:
    return json.dumps(value, indent=1, allow_nan=False)


def write_json(path: Path, value: Any, *, durable: bool = True) -> None:
    with staged(path, durable=durable) as partial:
        partial.write_text(to_json(value), encoding="utf-8")


def read_json(path: Path) -> Any:
    return json.loads(path.read_bytes())


@contextmanager
def locked(path: Path, timeout: float = 20) -> Iterator[None]:
    """The operating system drops the lock with its holder, so a killed process blocks nobody."""
    lock = FileLock(path)
    try:
        lock.acquire(timeout=timeout, poll_interval=0.01)
    except Timeout:
        raise Conflict("Another change is still being made here. Try again when it has finished.") from None
    try:
        yield
    finally:
        lock.release()


def older_than(folder: Path, seconds: float) -> Iterator[Path]:
    for path in list(folder.glob("*")):
        with suppress(FileNotFoundError):
            if time.time() - path.stat().st_mtime > seconds:
                yield path
