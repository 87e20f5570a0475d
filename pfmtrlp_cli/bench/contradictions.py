"""Runs that another solver's better evidence shows to be wrong."""

from dataclasses import replace

from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.verify.limits import OBJECTIVE_TOLERANCE

# Two `precise` answers may both hold, for data that differ in their last digits. So a witness
# must be stronger than the run that it speaks against.
_STRENGTHS: dict[Evidence | None, int] = {Evidence.EXACT: 2, Evidence.PRECISE: 1}


def with_contradictions(runs: list[Run]) -> list[Run]:
    """Each run with the solver that it contradicts. A mark outlives a filter on its witness."""
    cases: dict[tuple[str, float, int], dict[str, Run]] = {}
    for run in runs:
        cases.setdefault(run.case, {})[run.solver] = run
    return [_marked(run, cases[run.case]) for run in runs]


def _marked(run: Run, case: dict[str, Run]) -> Run:
    strength = _STRENGTHS.get(run.evidence, 0)
    stronger = (other for other in case.values() if _STRENGTHS.get(other.evidence, 0) > strength)
    earlier = None if run.contradicts in case else run.contradicts
    witness = next((other.solver for other in stronger if _conflict(run, other)), earlier)
    return run if witness == run.contradicts else replace(run, contradicts=witness)


def _conflict(run: Run, witness: Run) -> bool:
    """Two repairs solve for different b, so their objectives are not compared."""
    if run.verified and (run.status, witness.status) == (Status.OPTIMAL, Status.REPAIRED):
        return False  # it has moved b too, by no more than the tolerance
    if any({*pair} == {True, False} for pair in zip(_claims(run), _claims(witness), strict=True)):
        return True
    if run.objective is None or witness.objective is None:
        return False
    allowed = OBJECTIVE_TOLERANCE * (1 + abs(witness.objective))
    is_apart = abs(run.objective - witness.objective) > allowed
    return is_apart and run.status is witness.status is Status.OPTIMAL


def _claims(run: Run) -> tuple[bool | None, bool | None]:
    """Whether some x fits b as given, and whether the objective is bounded, which b cannot change.

    None where the run does not say.
    """
    return {
        Status.OPTIMAL: (True, True),
        Status.REPAIRED: (False, True),
        Status.INFEASIBLE: (False, None),
        Status.UNBOUNDED: (not run.shift, False),
    }.get(run.status, (None, None))
