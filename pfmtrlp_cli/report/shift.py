"""How far b has moved or would have to, and what to do about it."""

from collections.abc import Iterator

import numpy as np

from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.conflicts import Conflicts
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.report.listing import largest_entries
from pfmtrlp_cli.solvers.attempt import Attempt

_SIGMAS = (
    "To learn which numbers are wrong, give the doubtful rows a sigma: write a CSV file with the\n"
    "headings name,sigma and lines such as demand*,5%, and pass it to --measured."
)


def shift_line(solution: Solution, run: Run) -> str | None:
    if not run.distance or solution.shift is None:
        return None
    if solution.norm == 1:
        rows = np.count_nonzero(solution.shift)
        return f"{run.shift:.2E} (sum {np.abs(solution.shift).sum():.6g} over {rows} of the rows)"
    least = f", proven at least {run.distance_lower_bound:.2E}" if run.distance_lower_bound else ""
    return f"{run.shift:.2E} (2-norm {run.distance:.2E}{least})"


def describe_shift(
    problem: Problem, attempt: Attempt, run: Run, settings: Settings
) -> Iterator[str]:
    shift = attempt.solution.shift
    assert shift is not None
    if run.status is not Status.INFEASIBLE:
        finding = "No x fits b as given. " if run.verified else ""
        yield f"\n{finding}The right-hand sides that moved most:"
        yield from largest_entries(problem.row_names, shift)
        return
    distance = np.linalg.norm(shift, attempt.solution.norm)
    yield f"\nNo x fits b. The nearest b that fits is at distance {distance:.3g}."
    yield "The rows that would have to move for that, and how far:"
    leading = _leading_rows(problem, shift, attempt.conflicts)
    yield from largest_entries(problem.row_names, shift, leading)
    yield from _advice(problem, attempt, run.shift or 0.0, settings.max_shift)


def _leading_rows(problem: Problem, shift: Vector, conflicts: Conflicts) -> Iterator[int]:
    """The row that moves most in each conflict, so that one fault does not fill the list."""
    moved = {problem.row_names[i]: i for i in shift.nonzero()[0].tolist()}
    for conflict in conflicts.found:
        names = (limit.name for limit in conflict.members if limit.kind == "row")
        if rows := [moved[name] for name in names if name in moved]:
            yield max(rows, key=lambda i: abs(shift[i]))


def _advice(problem: Problem, attempt: Attempt, shift: float, limit: float) -> Iterator[str]:
    is_large = attempt.message or attempt.verdict.relative_shift > LARGE_SHIFT
    if not (is_large or shift > limit):
        return
    if is_large or shift > LARGE_SHIFT * _large_bound(problem):
        yield "\nA shift so large points to a fault in the model, and not to noise."
    else:
        yield f"\nIf b is that uncertain, use --max-shift {_with_headroom(shift)}"
    if attempt.solution.norm == 2:
        yield "Least squares spread an error over many rows. --norm 1 moves few."
    yield _SIGMAS


def _large_bound(problem: Problem) -> float:
    """The size of a large bound. The largest tenth is left out, since those may mean "none"."""
    sizes = np.abs(np.concatenate(bounds_rows_first(problem)))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return float(np.quantile(sizes, 0.9)) if len(sizes) else 0.0


def _with_headroom(shift: float) -> str:
    """A round figure safely above `shift`: the next solve finds its own repair."""
    return f"{float(f'{1.2 * shift:.1e}'):g}"
