"""Telling a lack of memory from other faults, and giving back what a big job has left behind."""

import ctypes
import errno
import gc
import re
from contextlib import suppress
from pathlib import Path

import psutil
import pyarrow

MEGABYTE = 2**20
OUT_OF_MEMORY = (
    "The server ran out of memory, so nothing was changed. Use fewer series or a shorter span, or ask for more memory."
)
KERNEL_COUNTS, BOOT_ID = Path("/proc/vmstat"), Path("/proc/sys/kernel/random/boot_id")
# How pandas' parser, Arrow, Python's threads and the loader say it, each in an error of its own kind.
_SYMPTOMS = re.compile(
    r"C error: out of memory|bad_alloc|(m|re)alloc of size \d+ failed|Failed to launch worker thread"
    r"|^can't start new thread|failed to map segment"
)


def is_out_of_memory(error: BaseException | None) -> bool:
    """Also when another error was raised in its place, which would blame the user's file or call it damaged."""
    if error is None:
        return False
    is_plain = isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM
    return is_plain or bool(_SYMPTOMS.search(str(error))) or is_out_of_memory(error.__cause__ or error.__context__)


def memory_kills() -> dict[str, int]:
    """How many processes Linux has killed for memory, in containers too, under a name for this machine's uptime."""
    with suppress(OSError):
        if count := re.search(r"^oom_kill (\d+)", KERNEL_COUNTS.read_text(), re.MULTILINE):
            return {BOOT_ID.read_text().strip(): int(count[1])}
    return {}


def has_killed_since(before: dict[str, int]) -> bool:
    return any(count > before.get(boot, count) for boot, count in memory_kills().items())


def be_killed_first() -> None:
    """When memory runs out, Linux should end a worker, whose job is tried again, and spare the web server."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


class Footprint:
    """The memory that this process holds."""

    def __init__(self) -> None:
        self._trimmed = _resident()

    def trim(self) -> int:
        """Give back what is no longer used, if there can be much of it. Returns the bytes still held."""
        if _resident() > self._trimmed + 50 * MEGABYTE:
            gc.collect()
            pyarrow.default_memory_pool().release_unused()
            with suppress(AttributeError):  # only glibc has this, and needs it
                ctypes.CDLL(None).malloc_trim(0)
            self._trimmed = _resident()
        held = _resident()
        self._trimmed = min(self._trimmed, held)
        return held


def _resident() -> int:
    return int(psutil.Process().memory_info().rss)
