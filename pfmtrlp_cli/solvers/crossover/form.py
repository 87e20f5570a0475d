"""The problem as the simplex method sees it: scaled, and with a variable for each row."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.scaling import equilibrate
from pfmtrlp_cli.model.arrays import Mask, Vector, entry_columns
from pfmtrlp_cli.model.bounds import bounds_columns_first
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING, inexact_sizes
from pfmtrlp_cli.solvers.plus.preparation.far_bounds import far_bounds

# Whole numbers, such as the powers of a timestamp, carry no error. Only that of our solves is left.
_OWN_ERROR = 1e-22
# More passes, which the interior method needs, save the simplex method no pivots.
_SCALING_PASSES = 4


@dataclass(frozen=True, eq=False)
class Form:
    """Minimise cᵀx with Ax − r = 0, where the variables v = (x, r) lie between their bounds.

    All units are powers of two, so scaling rounds nothing.
    """

    At: Rows
    c: Vector
    lower: Vector
    upper: Vector
    far_lower: Mask
    far_upper: Mask
    """Bounds such as 1e15, which no variable is put on unless it has to be."""
    unit: Vector
    """What one unit of each variable is worth in the user's units."""
    objective_unit: float
    """The same for the objective. It is negative for a maximisation."""
    matrix_rounding: float
    """The relative error that the entries of A may carry."""
    cost_rounding: float
    """The same for the terms of a reduced cost."""
    is_exact: bool
    """Whether no entry of A and no bound has been rounded."""

    @classmethod
    def of(cls, problem: Problem) -> "Form":
        A, At = problem.A, Rows.transpose_of(problem.A)
        rows, columns = equilibrate(At, _SCALING_PASSES)
        At = At.with_data(A.data * rows[A.indices] * columns[entry_columns(A)])
        unit = np.concatenate([columns, 1 / rows])
        lower, upper = bounds_columns_first(problem)
        far, c = far_bounds(A, lower, upper), problem.c * columns
        size = _typical(np.concatenate([(lower / unit)[~far[0]], (upper / unit)[~far[1]]]))
        unit, cost = unit * size, problem.sense * _typical(c)
        matrix = _rounding(A.data)
        is_exact = matrix < ROUNDING and not inexact_sizes(np.concatenate([lower, upper])).any()
        return cls(
            At=At,
            c=c / cost,
            lower=lower / unit,
            upper=upper / unit,
            far_lower=far[0],
            far_upper=far[1],
            unit=unit,
            objective_unit=cost * size,
            matrix_rounding=matrix,
            cost_rounding=max(matrix, _rounding(problem.c)),
            is_exact=is_exact,
        )

    def with_rows(self, lower: Vector, upper: Vector) -> "Form":
        n, unit = self.n, self.unit[self.n :]
        lower, upper = (
            np.append(self.lower[:n], lower / unit),
            np.append(self.upper[:n], upper / unit),
        )
        return replace(self, lower=lower, upper=upper)

    def scaled(self, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        return x / self.unit[: self.n], y * self.unit[self.n :] / self.objective_unit

    @cached_property
    def near_bounds(self) -> tuple[Vector, Vector]:
        lower = np.where(self.far_lower, -np.inf, self.lower)
        return lower, np.where(self.far_upper, np.inf, self.upper)

    def position(self, side: Vector) -> Vector:
        """The lower bound where `side` is −1, the upper where it is 1, and else nearest zero."""
        inner = np.minimum(np.maximum(self.lower, 0.0), self.upper)
        return np.where(side < 0, self.lower, np.where(side > 0, self.upper, inner))

    @cached_property
    def A(self) -> Rows:
        return self.At.transposed()

    @property
    def n(self) -> int:
        return self.At.height

    @property
    def m(self) -> int:
        return self.At.width


def _rounding(values: Vector) -> float:
    return _OWN_ERROR if (values == np.rint(values)).all() else ROUNDING


def _typical(values: Vector) -> float:
    """The power of two nearest to the median size of the finite, nonzero values."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return 1.0
    middle = (len(sizes) - 1) // 2
    return 2.0 ** round(math.log2(np.partition(sizes, middle)[middle]))
