"""The iterations and the time that all phases of one solve share."""

from pfmtrlp_cli.model.settings import Settings, limit_reached
from pfmtrlp_cli.model.solution import Status

# The paper's tolerance on KKTError.
_TOLERANCE = 1e-6
# A phase rarely takes 60 iterations. This leaves room for every phase to fail, and to be retried.
_MAX_ITERATIONS = 1000


class Budget:
    def __init__(self, settings: Settings) -> None:
        self.tolerance, self.log = settings.tol or _TOLERANCE, settings.log
        self.iterations = 0
        self.exhausted: Status | None = None
        self._limits = settings.max_iter or _MAX_ITERATIONS, settings.deadline()

    def spend(self) -> bool:
        """Count one more iteration, unless a limit forbids it."""
        self.exhausted = limit_reached(self.iterations, *self._limits)
        if not self.exhausted:
            self.iterations += 1
        return not self.exhausted
