"""Two ways to run the same phases: quickly, and carefully once that has failed."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tactics:
    pivoting: bool
    """Factor the augmented system, where that is affordable, and not the normal equations."""
    regularisation: float
    """Scales the diagonal that steadies y."""
    free_stiffness: float
    """Scales what holds a free column back. Normal equations need it, but it makes x creep."""
    start_size: float
    """Scales the start. From one that is far smaller than the solution, all steps are short."""
    patience: int
    """The iterations to wait for an error to halve."""
    loose: float
    """A column with no bound nearer than this is free at first, which saves its digits."""


QUICK = Tactics(
    pivoting=False, regularisation=1.0, free_stiffness=1.0, start_size=1.0, patience=20, loose=1e9
)
CAREFUL = Tactics(
    pivoting=True, regularisation=1e-3, free_stiffness=1e-6, start_size=1e4, patience=40, loose=1e4
)
