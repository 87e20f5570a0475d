"""What a series of readings says: about each stamp, and about each meter."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pfmtrlp_cli.model.arrays import Dense, Vector
from pfmtrlp_cli.model.solution import Status


@dataclass(frozen=True)
class Stamp:
    time: str
    status: Status
    chi_square: float | None
    p_value: float | None
    suspects: list[str]
    values: dict[str, float | None]
    """None where a quantity is unobservable, and everywhere if the stamp is not solved."""
    sigmas: dict[str, float | None]
    """The standard deviations of the values."""
    message: str
    """Why it is not solved."""


@dataclass(frozen=True, eq=False)
class Stamps:
    """Consecutive stamps, with NaN where a `Stamp` has None."""

    quantities: tuple[str, ...]
    times: list[str]
    statuses: list[Status]
    chi_square: Vector
    p_value: Vector
    suspects: list[list[str]]
    values: Dense
    sigmas: Dense
    messages: list[str]

    @property
    def headings(self) -> list[str]:
        """Of the wide table."""
        sigmas = (f"{name} sigma" for name in self.quantities)
        tests = "chi_square", "p_value", "suspects", "message"
        return ["time", "status", *self.quantities, *sigmas, *tests]

    def __iter__(self) -> Iterator[Stamp]:
        tests = _or_none(self.chi_square), _or_none(self.p_value)
        values, sigmas = (
            (dict(zip(self.quantities, _or_none(line), strict=True)) for line in table)
            for table in (self.values, self.sigmas)
        )
        return map(
            Stamp, self.times, self.statuses, *tests, self.suspects, values, sigmas, self.messages
        )


@dataclass(frozen=True)
class Meter:
    """A meter over all solved stamps. Its figures are None if nothing ever checks it."""

    z: float | None
    """`bias` over its standard deviation."""
    bias: float | None
    """How much too high it reads on average, if the other meters are right or are suspects."""
    stamps: int
    """In how many it has a reading."""
    sigma: float | None
    """The mean sigma of those readings."""
    refused: int
    """How many stamps it made infeasible."""


@dataclass(frozen=True)
class Fault:
    names: tuple[str, ...]
    """One meter, or several that the data cannot tell apart. The figures are for the first."""
    kind: str
    """`bias` if it is steady, `drift` if it changes, `gross` if it makes stamps infeasible."""
    size: float
    """How much too high the meter reads, from `since` to `until`: for a drift, at its worst."""
    sigma: float
    """The mean sigma of the meter's readings."""
    since: str
    until: str


class Trace(NamedTuple):
    """Reading minus reconciled value in sigmas, as the mean over each window of `width` stamps."""

    residuals: Dense
    width: int
    times: list[str]
    """When each window starts."""


@dataclass(frozen=True, eq=False)
class History:
    statuses: Counter[Status]
    inconsistent: int
    """How many solved stamps fail the χ² test."""
    unsolved: list[Stamp]
    """The first few."""
    meters: dict[str, Meter]
    faults: tuple[Fault, ...]
    trace: Trace
    warnings: tuple[str, ...]

    @property
    def suspects(self) -> list[str]:
        return list(dict.fromkeys(name for fault in self.faults for name in fault.names))

    @property
    def is_solved(self) -> bool:
        return all(status.is_solved for status in self.statuses)


def _or_none(values: Vector) -> list[float | None]:
    return [value if value == value else None for value in values.tolist()]
