from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import Problem

def point_errors(
    problem: Problem, x: Vector, y: Vector, shift: Vector | None = None
) -> tuple[float, float, float, float]: ...
