"""The members of the model family, and the names of their parameters."""

from collections.abc import Collection
from dataclasses import dataclass
from types import MappingProxyType

from acaf_core.errors import InputError

NAMES = (*(f"{block}{i}" for block in ("beta", "gamma", "delta") for i in range(4)), "mu")
SYMBOLS = dict(zip(NAMES, (*(letter + digit for letter in "βγδ" for digit in "₀₁₂₃"), "μ"), strict=True))
STATES = ("sigma", "alpha1", "alpha2")


@dataclass(frozen=True)
class Variant:
    title: str
    moving: tuple[bool, ...]  # for σ, α1 and, with two sources, α2: a recursion (True) or a constant

    @property
    def two_sources(self) -> bool:
        return len(self.moving) == 3

    @property
    def splits_risk(self) -> bool:
        """Whether exopathic risk is defined. Definition 2.1 leaves it undefined when both indices are constant."""
        return self.two_sources and self.moving[2]

    @property
    def exchangeable(self) -> bool:
        """Whether the two tail indices can trade places without changing the model."""
        return self.two_sources and self.moving[1] == self.moving[2]

    @property
    def state_titles(self) -> tuple[str, ...]:
        tails = ("the endopathic index α₁", "the exopathic index α₂") if self.splits_risk else ("α₁", "α₂")
        return ("the scale σ", *(tails if self.two_sources else ("the tail index α",)))

    @property
    def names(self) -> tuple[str, ...]:
        """All its parameters. A constant keeps its four: the first is its logarithm and the others are zero."""
        return (*NAMES[: 4 * len(self.moving)], "mu")

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(name for i, name in enumerate(self.names) if i % 4 == 0 or self.moving[i // 4])


MODELS = MappingProxyType(
    {
        "acaf": Variant("AcAF: two moving risks", (True, True, True)),
        "static-endopathic": Variant("AcAF with constant endopathic risk", (True, False, True)),
        "static-tails": Variant("AcAF with both tail indices constant", (True, False, False)),
        "static-scale": Variant("AcAF with a constant scale", (False, True, True)),
        "static-scale-endopathic": Variant("AcAF with constant scale and endopathic risk", (False, False, True)),
        "accelerated-frechet": Variant("Accelerated Fréchet: two sources, nothing moves", (False, False, False)),
        "acf": Variant("AcF: one moving risk", (True, True)),
        "acf-static-tail": Variant("AcF with a constant tail index", (True, False)),
        "acf-static-scale": Variant("AcF with a constant scale", (False, True)),
        "frechet": Variant("Static Fréchet: one source, nothing moves", (False, False)),
    }
)


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {what} called {value!r}. Choose one of: {', '.join(choices)}.")
