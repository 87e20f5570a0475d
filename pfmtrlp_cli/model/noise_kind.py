"""How noise is drawn, and what it disturbs. The command line reads this without NumPy."""

from collections.abc import Iterable
from dataclasses import dataclass

from pfmtrlp_cli.base.errors import InputError

MODELS = "uniform", "two-sided", "gaussian", "relative"
TARGETS = "b", "c", "A"


@dataclass(frozen=True)
class NoiseKind:
    model: str = "uniform"
    on: tuple[str, ...] = ("b",)

    @classmethod
    def of(cls, model: str, on: Iterable[str]) -> "NoiseKind":
        """The same whatever the order of `on`."""
        named = set(on)
        return cls(model, tuple(target for target in TARGETS if target in named))

    def check(self, level: float) -> None:
        if self.model == "relative" and level >= 1:
            raise InputError(f"relative noise must be below 1, not {level:g}: 0.05 means ±5%")

    def __str__(self) -> str:
        return f"{self.model} on {' and '.join(self.on)}".replace("b and c and", "b, c and")

    def words(self, level: float) -> str:
        """For a title. The paper's kind goes without saying."""
        return f"noise {level:g}" + ("" if self == PAPER_NOISE else f" ({self})")


PAPER_NOISE = NoiseKind()
