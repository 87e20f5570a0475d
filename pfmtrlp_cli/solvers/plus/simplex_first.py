"""Where interior iterations are very slow, HiGHS's simplex method gets a short try at the problem.

Its budget is a number of steps, and no time, so that the same input gives the same answer.
"""

from typing import NamedTuple

from pfmtrlp_cli.core.kkt.system import KktSystem
from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.model.arrays import Places, Vector
from pfmtrlp_cli.solvers.budget import Budget

# An iteration is very slow at this predicted cost, about a tenth of a second,
_SLOW = 1e8
# if that is also this many for each entry of A. Otherwise the problem is merely large.
_SLOW_PER_ENTRY = 75
# The try may take as long as this many iterations, which is about a third of a solve.
_ITERATIONS = 6
# A simplex step costs about this share of a solve with the Newton system.
_STEP_SHARE = 1 / 15
# Problems that suit the simplex method take fewer steps than this for each row.
_STEPS_PER_ROW = 0.75


class BasicSolution(NamedTuple):
    x: Vector
    y: Vector
    places: Places


def slow_cost(lp: Lp) -> float:
    """The cost of an iteration from which the try is worth it."""
    return max(_SLOW, _SLOW_PER_ENTRY * lp.A.entries)


def try_simplex(lp: Lp, system: KktSystem, budget: Budget) -> BasicSolution | None:
    """None unless it reaches an optimum."""
    try:
        from pfmtrlp_cli.solvers.plus.vertex.highs import Highs
    except (ImportError, OSError):
        return None
    affordable = _ITERATIONS * system.iteration_cost / (_STEP_SHARE * system.solve_cost)
    with budget.stage("simplex", "highs") as report:
        highs = Highs(lp.A, budget, most_steps=int(min(affordable, _STEPS_PER_ROW * lp.m)))
        proposal = highs.run(lp, None, report)
        budget.count_pivots(report.iterations)
        if proposal is None or (point := highs.optimum()) is None:
            return None
        return BasicSolution(*point, proposal.places)
