from collections.abc import Callable

from pfmtrlp_cli.model.arrays import Indices, Vector

def solved(
    values: Vector,
    indices: Indices,
    starts: Indices,
    right: Vector,
    solve_dense: Callable[[Vector, Vector], Vector | None],
) -> Vector | None: ...
