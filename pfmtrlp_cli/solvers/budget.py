"""The iterations and the time that all phases of one solve share."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model.settings import Settings, limit_reached
from pfmtrlp_cli.model.solution import Stage, Status

# The paper's tolerance on KKTError.
_TOLERANCE = 1e-6
# A phase rarely takes 60 iterations. This leaves room for every phase to fail.
_MAX_ITERATIONS = 500


@dataclass
class Report:
    """What a stage says of itself while it runs."""

    outcome: str = "done"
    iterations: int = 0


class Budget:
    def __init__(self, settings: Settings) -> None:
        self.tolerance, self.log = settings.tol or _TOLERANCE, settings.log
        self.iterations = 0
        self.exhausted: Status | None = None
        self._max_iter, self._deadline = settings.max_iter, settings.deadline()
        self._pivots = 0
        self.watch = Watch(self._deadline)
        self.stages: list[Stage] = []
        # With one thread, the caller's other threads must not count.
        self._clock = time.thread_time if settings.threads == 1 else time.process_time

    @contextmanager
    def stage(self, name: str, by: str = "pfmtrlp") -> Iterator[Report]:
        """Add the enclosed work to `stages`, however it ends. Stages do not nest."""
        report, start = Report(), self._clock()
        try:
            yield report
        except OutOfTimeError:
            report.outcome = Status.TIME_LIMIT.value
            raise
        finally:
            seconds = self._clock() - start
            self.stages.append(Stage(name, by, report.iterations, seconds, report.outcome))

    def spend(self) -> bool:
        """Count one more interior iteration, unless a limit forbids it."""
        limit = _MAX_ITERATIONS if self._max_iter is None else self._max_iter - self._pivots
        self.exhausted = limit_reached(self.iterations, limit, self._deadline)
        if not self.exhausted:
            self.iterations += 1
        return not self.exhausted

    def aside(self) -> "Budget":
        """For a further solve that is no part of the answer: only the deadline is shared."""
        budget = Budget(Settings(tol=self.tolerance))
        budget._deadline, budget.watch = self._deadline, self.watch
        return budget

    def count_pivots(self, count: int) -> None:
        """Simplex iterations count only against a limit that the user has set."""
        self._pivots += count

    @property
    def pivots_left(self) -> float:
        return max((self._max_iter or math.inf) - self.iterations - self._pivots, 0)

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def users_limit(self) -> Status | None:
        """The limit of the user's that has been reached, if any has."""
        if not self.pivots_left:
            return Status.ITERATION_LIMIT
        return None if self.seconds_left else Status.TIME_LIMIT
