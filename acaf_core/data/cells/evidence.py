"""What a table's cells have shown about a convention: the decimal mark, or the order of day and month."""

from dataclasses import dataclass, field

Cell = tuple[str, str]  # its place and its text


@dataclass
class Evidence:
    """Blocks are parsed as they come, under `assumed`. If the whole proves that wrong, the table is read again."""

    assumed: str | None
    proofs: dict[str, Cell] = field(default_factory=dict)  # the first cell that fits only this convention
    doubt: Cell | None = None  # the first cell that fits both, with different results

    def assume(self, otherwise: str) -> str:
        if not self.assumed and (self.proofs or self.doubt):
            self.assumed = next(iter(self.proofs), otherwise)
        return self.assumed or otherwise
