"""The iterations and the time that all phases of one solve share."""

import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pfmtrlp_cli.base.clock import thread_time
from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.core.ipm.point import Iterate
from pfmtrlp_cli.core.time_step import TimeStep
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model.settings import Settings, Trial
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
        self._max_iter, self._deadline = settings.max_iter, settings.deadline()
        self._pivots = 0
        threads = 1 if settings.threads == 1 else min(settings.threads, os.cpu_count() or 1)
        self.watch = Watch(self._deadline, threads)
        self.stages: list[Stage] = []
        self._counted = 0.0
        # With one thread, the caller's other threads must not count.
        self._clock = thread_time if settings.threads == 1 else time.process_time

    @contextmanager
    def stage(self, name: str, by: str = "pfmtrlp") -> Iterator[Report]:
        """Add the work to `stages`, however it ends. A stage within it counts apart."""
        if time.monotonic() > self._deadline:
            raise OutOfTimeError
        report, start = Report(), self._clock() - self._counted
        try:
            yield report
        except OutOfTimeError:
            report.outcome = Status.TIME_LIMIT.value
            raise
        finally:
            seconds = self._clock() - self._counted - start
            self._counted += seconds
            self.stages.append(Stage(name, by, report.iterations, seconds, report.outcome))

    @contextmanager
    def following(
        self, iterate: Iterate, phase: str, report: Report, time_step: TimeStep | None = None
    ) -> Iterator[Path]:
        """A path from this iterate, whose steps are logged, and counted when it ends."""
        log, before = self.log, self.iterations

        def tell(iteration: int, *measures: Any) -> None:
            assert log is not None
            log(Trial(phase, before + iteration, *measures))

        path = Path(iterate, self.tolerance, log and tell, time_step)
        try:
            yield path
        finally:
            report.iterations += path.iterations
            self.iterations += path.iterations

    def advance(self, path: Path) -> bool:
        """One more step, unless the iterations are spent or the path has none."""
        return path.iterations < self.iterations_left and path.advance()

    @property
    def iterations_left(self) -> int:
        """For the interior method. A path's steps are taken off when it ends."""
        limit = _MAX_ITERATIONS if self._max_iter is None else self._max_iter - self._pivots
        return min(max(limit - self.iterations, 0), 2**31 - 1)

    @property
    def ending(self) -> Status:
        """The status of an interior method that has stopped without an answer."""
        return Status.STALLED if self.iterations_left else Status.ITERATION_LIMIT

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
