"""The secrets made at first start, and the limit on guessing them."""

import secrets
import threading
import time
from collections import deque

from acaf_app.settings import Settings
from acaf_core.workspace import locked, staged

MOST_FAILURES = 5
WINDOW_SECONDS = 60


def stored_secret(settings: Settings, name: str) -> str:
    """Kept in the data folder, so that every server process and every restart has the same one."""
    folder = settings.root / "secrets"
    folder.mkdir(mode=0o700, exist_ok=True)
    path = folder / name
    with locked(folder / "lock"):
        if not path.exists() or not path.read_text().strip():
            with staged(path) as partial:
                partial.touch(mode=0o600)
                partial.write_text(secrets.token_hex(24))
    return path.read_text().strip()


def access_token(settings: Settings) -> str:
    return settings.token or stored_secret(settings, "token")


def same_secret(given: str, expected: str) -> bool:
    return bool(expected) and secrets.compare_digest(given.encode(errors="replace"), expected.encode())


class Attempts:
    """Recent wrong guesses at one kind of secret, by address."""

    def __init__(self) -> None:
        self._failures: deque[tuple[float, str]] = deque(maxlen=10_000)
        self._lock = threading.Lock()

    def judge(self, address: str, right: bool) -> bool | None:
        """Whether to accept the attempt, or None if this address must wait, whatever it sent."""
        with self._lock:
            while self._failures and self._failures[0][0] < time.monotonic() - WINDOW_SECONDS:
                self._failures.popleft()
            if sum(source == address for _, source in self._failures) >= MOST_FAILURES:
                return None
            if not right:
                self._failures.append((time.monotonic(), address))
            return right
