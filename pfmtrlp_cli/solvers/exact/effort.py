"""The time that a proof may take, and the work that has gone into it."""

import math
import time
from dataclasses import dataclass

from pfmtrlp_cli.core.watch import OutOfTimeError


@dataclass
class Effort:
    deadline: float = math.inf
    """A value of `time.monotonic()`."""
    pivots: int = 0
    has_used_highs: bool = False
    """Whether HiGHS has helped to find a basis to start from."""

    def seconds_left(self) -> float:
        """Raises OutOfTimeError if there are none."""
        if (seconds := self.deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return seconds

    def tick(self) -> None:
        self.seconds_left()
