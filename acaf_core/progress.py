"""How long operations report on themselves."""

from collections.abc import Callable

# Called with the fraction done and a short phrase. It may raise to cancel, so never swallow what it raises.
Progress = Callable[[float, str], None]


def silent(fraction: float, message: str) -> None:
    """Report to nobody."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Map one step's 0..1 onto its part of the whole."""
    return lambda fraction, message: progress(start + (end - start) * fraction, message)
