"""Presolve. Each rule treats all its rows or columns at once, and leaves a way to undo that.

No rule declares a problem infeasible. One that meets a contradiction raises `ConflictError`, and
the repair then measures it on the whole problem, in the user's units.
"""

from pfmtrlp_cli.solvers.plus.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.presolve.dominated_columns import fix_dominated_columns
from pfmtrlp_cli.solvers.plus.presolve.doubleton_rows import substitute_doubleton_rows
from pfmtrlp_cli.solvers.plus.presolve.forcing_rows import remove_forcing_rows
from pfmtrlp_cli.solvers.plus.presolve.free_columns import substitute_free_columns
from pfmtrlp_cli.solvers.plus.presolve.singleton_rows import remove_singleton_rows
from pfmtrlp_cli.solvers.plus.presolve.workspace import Presolved, Workspace

_RULES = (
    remove_singleton_rows,
    remove_forcing_rows,
    fix_dominated_columns,
    substitute_doubleton_rows,
    substitute_free_columns,
)
# A round costs about as much as an iteration, so it must promise to save that in the next twenty.
_WORTHWHILE = 0.05
# Besides, its calls into NumPy take as long as the work on this many entries.
_OVERHEAD = 30_000


def presolve(lp: BoundedLp) -> Presolved:
    """Rounds of all the rules, for as long as the last one paid for itself."""
    work = Workspace(lp)
    while True:
        rows, columns = work.size()
        for rule in _RULES:
            rule(work)
        rows_left, columns_left = work.size()
        share = max((rows - rows_left) / (rows + 1), (columns - columns_left) / (columns + 1))
        entries = len(work.A.data)
        if share * entries <= _WORTHWHILE * (entries + _OVERHEAD):
            return work.finish()


def unchanged(lp: BoundedLp) -> Presolved:
    return Presolved(lp, lambda x, y: (x, y))
