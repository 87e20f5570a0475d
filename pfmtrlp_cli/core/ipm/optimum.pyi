from enum import IntEnum

from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.model.arrays import Vector

class Checkpoint(IntEnum):
    NEAR_ENOUGH = 0
    GAP_CLOSED = 1
    CONFLICT = 2
    STALLED = 3
    OUT_OF_ITERATIONS = 4
    SLOW = 5

class Optimiser:
    path: Path
    error: float
    hands_over: bool
    reports_conflict: bool
    patience: int
    slow_cost: float
    def __init__(self, path: Path, goal: float, tolerance: float) -> None: ...
    def follow(self, last_iteration: int) -> Checkpoint: ...
    def best(self) -> tuple[Vector, Vector]: ...
