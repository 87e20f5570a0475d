"""The optimum without noise, from which a run's `objective_error` is measured."""

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.bench.isolated import attempt_in
from pfmtrlp_cli.bench.worker import Worker
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.problems.instances import Instance
from pfmtrlp_cli.solvers.attempt import Attempt, Task
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER

# The user did not ask for this solve, so it ends even where no limit is given. It gets at least
# the shorter time, so that a tight limit on the solvers does not blank a column.
_LEAST_SECONDS, _DEFAULT_SECONDS = 5.0, 120.0


def optimum_in(worker: Worker, instance: Instance, limit: float | None) -> float | None:
    """The catalogue's, or else that of an untimed solve. None unless that is verified."""
    if instance.optimum is not None:
        return instance.optimum
    seconds = max(limit or _DEFAULT_SECONDS, _LEAST_SECONDS)
    settings = Settings(crossover=True, time_limit=seconds, max_shift=0.0)
    try:
        return verified_optimum(attempt_in(worker, Task(instance, DEFAULT_SOLVER, settings)))
    except InputError:
        return None


def verified_optimum(attempt: Attempt) -> float | None:
    is_verified = attempt.verdict.evidence in (Evidence.PRECISE, Evidence.EXACT)
    is_optimal = attempt.solution.status is Status.OPTIMAL
    return attempt.verdict.objective if is_verified and is_optimal else None
