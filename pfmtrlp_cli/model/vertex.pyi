from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem

VERTEX_TOLERANCE: float

def vertex_errors(
    problem: Problem, x: Vector, y: Vector | None, shift: Vector | None = None
) -> tuple[float, float]: ...
