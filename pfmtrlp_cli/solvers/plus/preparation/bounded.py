"""The slack form on bare arrays, as presolve takes and returns it."""

from dataclasses import dataclass

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.slack_form import SlackForm


@dataclass(frozen=True, eq=False)
class BoundedLp:
    """Minimise cᵀx + offset with Ax = b and lower ≤ x ≤ upper."""

    At: Rows
    b: Vector
    c: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0

    @classmethod
    def of(cls, problem: Problem) -> "BoundedLp":
        lp = SlackForm.of(problem)
        offset = problem.sense * problem.offset
        data, indices, indptr = lp.entries
        return cls(Rows(indptr, indices, data, len(lp.b)), lp.b, lp.c, lp.lower, lp.upper, offset)

    def times(self, x: Vector) -> Vector:
        return self.At.transposed_times(x)
