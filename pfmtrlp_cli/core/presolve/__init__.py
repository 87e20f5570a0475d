"""Presolve: a smaller linear program with the same optimum, and the way back from its solution.

`driver` applies the rules to one `workspace`. Each rule records a step whose undo is written beside
it, and which turns an optimal point, or basis, of the problem after the step into one of the
problem before it. The activity of a row is a variable like any other, so most rules and undos serve
both rows and columns.
"""

from pfmtrlp_cli.core.presolve.driver import Presolved, presolve
from pfmtrlp_cli.core.presolve.workspace import ConflictError, UnboundedError

__all__ = ["ConflictError", "Presolved", "UnboundedError", "presolve"]
