"""Presolve. Each rule treats all its rows or columns at once, and leaves a way to undo that.

No rule declares a problem infeasible. One that meets a contradiction raises `ConflictError`, and
the repair then measures it on the whole problem, in the user's units.
"""

from collections.abc import Callable

from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.presolve.dominated_columns import fix_dominated_columns
from pfmtrlp_cli.solvers.plus.preparation.presolve.doubleton_rows import substitute_doubleton_rows
from pfmtrlp_cli.solvers.plus.preparation.presolve.forcing_rows import remove_forcing_rows
from pfmtrlp_cli.solvers.plus.preparation.presolve.free_columns import substitute_free_columns
from pfmtrlp_cli.solvers.plus.preparation.presolve.parallel_columns import merge_parallel_columns
from pfmtrlp_cli.solvers.plus.preparation.presolve.parallel_rows import subtract_parallel_rows
from pfmtrlp_cli.solvers.plus.preparation.presolve.singleton_rows import remove_singleton_rows
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import Presolved, Workspace

_CHEAP_RULES = (remove_singleton_rows, remove_forcing_rows)
_EXPENSIVE_RULES = (fix_dominated_columns, substitute_doubleton_rows, substitute_free_columns)
_PARALLEL_RULES = (merge_parallel_columns, subtract_parallel_rows)
# A round of all rules costs about as much as one of the twenty iterations that it shortens,
_ROUND_COST = 0.05
# and its calls into NumPy take as long as the work on this many entries.
_OVERHEAD = 30_000
# The first round seldom removes more than this share.
_EXPECTED_REDUCTION = 1 / 3
# For each entry that cancels in a parallel row, the other rules then remove about this many.
_FOLLOWING = 3


def presolve(lp: BoundedLp) -> Presolved:
    """Rounds of the rules, for as long as they can be expected to pay for themselves."""
    work = Workspace(lp)
    if not _pays(work, _EXPECTED_REDUCTION):
        _repeat(work, _CHEAP_RULES)
        return work.finish()
    rules = _CHEAP_RULES + _EXPENSIVE_RULES
    _repeat(work, rules)
    # Lines become parallel as others go, and each parallel row leaves work for the other rules.
    entries = len(work.A.data)
    removed = _apply(work, _PARALLEL_RULES)
    cancelled = 1 - len(work.A.data) / (entries + 1)
    if _pays(work, max(removed, _FOLLOWING * cancelled)):
        _repeat(work, rules)
    return work.finish()


def unchanged(lp: BoundedLp) -> Presolved:
    return Presolved(lp, lambda x, y: (x, y))


def _repeat(work: Workspace, rules: tuple[Callable[[Workspace], None], ...]) -> None:
    while _pays(work, _apply(work, rules)):
        pass


def _apply(work: Workspace, rules: tuple[Callable[[Workspace], None], ...]) -> float:
    """The share of the rows, or of the columns, that one round removes."""
    rows, columns = work.size()
    for rule in rules:
        rule(work)
    rows_left, columns_left = work.size()
    return max((rows - rows_left) / (rows + 1), (columns - columns_left) / (columns + 1))


def _pays(work: Workspace, share: float) -> bool:
    """Whether a round that removes this share of the problem saves more than it costs."""
    entries = len(work.A.data)
    return share * entries > _ROUND_COST * (entries + _OVERHEAD)
