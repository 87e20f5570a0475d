from collections.abc import Callable
from typing import TypeAlias

from pfmtrlp_cli.core.ipm.point import Iterate
from pfmtrlp_cli.core.time_step import TimeStep

_Log: TypeAlias = Callable[[int, float, float, float, float, float, bool], None]

class Path:
    iterate: Iterate
    iterations: int
    least_damping: float
    def __init__(
        self,
        iterate: Iterate,
        tolerance: float,
        log: _Log | None,
        time_step: TimeStep | None = None,
    ) -> None: ...
    def advance(self) -> bool: ...
