"""What a repair says about the readings."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pfmtrlp_cli.model.solution import Limit

# Readings are called suspect if chance would give a larger χ² less often than this.
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Reading:
    kind: str
    reading: float
    """Of a range, the end that is nearest to the solution."""
    repaired: float
    sigma: float
    sigmas: float
    """The shift over sigma."""
    repaired_sigma: float
    """The standard deviation of the repaired value."""
    checked: bool
    """False if nothing can contradict it."""


@dataclass(frozen=True)
class Estimate:
    """An unmeasured column that the readings and balances determine."""

    value: float
    sigma: float


@dataclass(frozen=True)
class Suspect:
    names: tuple[str, ...]
    """One reading, or several that the data cannot tell apart."""
    drop: float
    """How far χ² falls without it, once the suspects before it are left out."""
    untried: tuple[str, ...] = ()
    """Those of a large group that were not left out on trial. Bounds may change their fall."""


@dataclass(frozen=True)
class Diagnosis:
    readings: dict[str, Reading]
    chi_square: float
    degrees_of_freedom: int
    active_bounds: int
    """How many bounds and inequality rows the test has taken for equations."""
    p_value: float
    outliers: tuple[Suspect, ...]
    """They are suspects if χ² as a whole is too large, and else a warning."""
    inferred: dict[str, Estimate]
    unobservable: tuple[str, ...]
    """The columns that the readings and balances leave open. Their x comes from the objective."""
    binding: tuple["Limit", ...]
    """The bounds and inequality rows that the repair presses against, measured columns first."""
    implied: tuple["Limit", ...]
    """The other active ones, which hold as equations whatever the readings are."""

    @property
    def is_consistent(self) -> bool:
        return self.p_value >= SIGNIFICANCE

    @property
    def suspects(self) -> tuple[Suspect, ...]:
        return () if self.is_consistent else self.outliers

    @property
    def suspect_names(self) -> list[str]:
        return [name for suspect in self.suspects for name in suspect.names]

    @property
    def unchecked(self) -> list[str]:
        return [name for name, reading in self.readings.items() if not reading.checked]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Among thousands of readings, one bad meter hardly raises χ²."""
        return tuple(
            f"χ² as a whole is no cause for doubt, but {' or '.join(outlier.names)} stands out: "
            f"without it χ² falls by {outlier.drop:.3g}"
            for outlier in self.outliers
            if self.is_consistent
        )
