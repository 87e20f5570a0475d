"""b̂, the right-hand side that is solved for: where it starts, and how it follows the answer."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.vertex.rounding import VISIBLE
from pfmtrlp_cli.model.arrays import Mask, Vector, entry_columns
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import row_sums
from pfmtrlp_cli.model.rounding import ROUNDING

# A repaired b may follow the vertex by this share of its distance from b.
_DRIFT = 0.03
# An interior point is less exact, and b may follow it by this share. Beyond that, it is in error.
_DRIFT_IN_INTERIOR = 0.05
# A row does not move if staying costs less than this share of the tolerance, and of the drift.
_FREE_SHARE = 1e-3
# A reading may follow it by this many sigmas, which χ² does not notice.
_DRIFT_IN_SIGMAS = 1e-8


@dataclass(frozen=True, eq=False)
class RightHandSide:
    """A method that takes a `Scaled` answers in its units, and any other in the user's."""

    problem: Problem
    shift: Vector | None = None
    """b̂ − b as the repair has found it. None where b stands as given, and then never moves."""
    sigma: Vector | None = None
    """With this, only the rows that have a sigma may move."""
    limit: float = math.inf
    """No row may move further."""

    @property
    def is_given(self) -> bool:
        return self.shift is None

    @property
    def row_bounds(self) -> tuple[Vector, Vector]:
        lower, upper = self.problem.row_lower, self.problem.row_upper
        return (lower, upper) if self.shift is None else (lower + self.shift, upper + self.shift)

    def applied_to(self, scaled: Scaled, *, near: bool = False) -> Lp:
        """`scaled.lp`, or `scaled.near`, with b̂ in place of b."""
        lp = scaled.near if near else scaled.lp
        if self.shift is None:
            return lp
        moves = np.concatenate([np.zeros(lp.n), self.shift]) / scaled.units
        return lp.changed(lower=lp.lower_bounds + moves, upper=lp.upper_bounds + moves)

    @cached_property
    def allowed_violation(self) -> Vector | None:
        """How far each column and then each row may pass its bounds, since b̂ will take that up.

        In a repair, each may move the rows by an equal share of the drift.
        """
        if self.shift is None:
            return None
        A, (m, n) = self.problem.A, self.problem.A.shape
        if self.sigma is not None:
            return np.concatenate([np.zeros(n), _DRIFT_IN_SIGMAS * self.sigma])
        norms = np.sqrt(np.bincount(entry_columns(A), A.data**2, n))
        effects = np.concatenate([np.where(norms > 0, norms, np.inf), np.ones(m)])
        return _DRIFT * np.linalg.norm(self.shift) / np.sqrt(max(m, 1)) / effects

    def primal_tolerance(self, scaled: Scaled) -> float:
        """A violation that every variable of `scaled` which may have one is allowed. Or zero."""
        if self.allowed_violation is None:
            return 0.0
        allowed = self.allowed_violation / scaled.units
        return float(allowed[allowed > 0].min()) if allowed.any() else 0.0

    @property
    def row_weights(self) -> Vector:
        """How readily each row moves to end a conflict. Zero for one that may not."""
        m = self.problem.A.shape[0]
        if self.shift is None:
            return np.zeros(m)
        return np.ones(m) if self.sigma is None else self.sigma

    def shift_in_interior(self, x: Vector, y: Vector, tolerance: float) -> Vector | None:
        """b̂ − b for the b̂ that x really meets. None if no row need move.

        The repair leaves so thin an interior that the last residual of a solve is not small beside
        it. But a b̂ that close to the repaired one is as good, so the residual goes into the shift.
        """
        if self.shift is None or self.sigma is not None:
            return self.shift
        problem, (lower, upper) = self.problem, self.row_bounds
        activity, allowed = problem.A @ x, _DRIFT_IN_INTERIOR * np.linalg.norm(self.shift)
        drift = activity - np.where(problem.sense * y > 0, lower, upper)
        is_tight = (np.abs(drift) <= allowed) & (np.abs(drift * y) > _FREE_SHARE * tolerance)
        drift = np.where(is_tight, drift, activity - activity.clip(lower, upper))
        drift[np.abs(drift) > allowed] = 0.0  # the tolerance of a row with large terms may cover it
        by_price = np.argsort(-np.abs(y))
        drift[by_price[np.cumsum(drift[by_price] ** 2) > allowed**2]] = 0.0
        shift = self.shift + drift
        violation = activity - activity.clip(problem.row_lower, problem.row_upper)
        cost_of_staying = np.maximum(np.abs(violation), np.abs(y * shift))
        unnoticed = min(_FREE_SHARE * tolerance, allowed / math.sqrt(len(y)))
        shift[cost_of_staying <= unnoticed] = 0.0
        shift = shift.clip(-self.limit, self.limit)
        return shift if shift.any() else None

    def shift_at_vertex(self, x: Vector, is_held: Mask, is_at_upper: Mask) -> Vector | None:
        """A row that the basis holds on a bound moves to x, and any other only as it must."""
        if self.shift is None:
            return None
        lower, upper = self.problem.row_lower, self.problem.row_upper
        activity, terms = row_sums(self.problem.A, x)
        sides = np.where(is_at_upper, upper, lower)
        shift = activity - np.where(is_held, sides, np.clip(activity, lower, upper))
        # Where terms are large, rounding alone could make a row seem to move further than any.
        drift = np.abs(shift - self.shift)
        is_rounding = (drift <= ROUNDING * terms) & (drift > _DRIFT * np.linalg.norm(self.shift))
        shift[is_rounding] = self.shift[is_rounding]
        shift[np.abs(shift) <= np.minimum(ROUNDING * terms, VISIBLE)] = 0.0
        shift[self.row_weights == 0] = 0.0
        return shift
