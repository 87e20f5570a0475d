from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.problem import Problem

class Errors:
    violation: float
    misplaced: float
    off_basis: float
    violation_at: int
    misplaced_at: int
    off_basis_at: int
    objective_doubt: float
    objective_size: float
    objective_terms: float

def own_errors(
    problem: Problem,
    x: Vector,
    y: Vector | None = None,
    shift: Vector | None = None,
    basis: Mask | None = None,
) -> Errors: ...
