"""HiGHS's simplex method. It proposes a basis; its values are not trusted."""

from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsBasisStatus, HighsModelStatus, HighsStatus

from pfmtrlp_cli.core.lp import Lp, Place
from pfmtrlp_cli.core.sparse import Matrix
from pfmtrlp_cli.model.arrays import Places, Vector
from pfmtrlp_cli.solvers.budget import Budget, Report
from pfmtrlp_cli.solvers.highs_library import Options, new_highs, pass_model, run_apart

# Simplex strategies. The choice is the primal method from a feasible basis, and otherwise the dual.
_CHOOSE, _PRIMAL = 0, 4
_DEVEX = 1
_OPTIONS: Options = {
    "solver": "simplex",
    "presolve": "off",
    "threads": 1,
    "simplex_scale_strategy": 0,  # the problem is scaled
    "small_matrix_value": 1e-12,  # the least that it allows
    "large_matrix_value": 1e300,
    "infinite_cost": 1e300,
    "infinite_bound": 1e300,
}
# A simplex run takes a few pivots for each variable. Far more than that, and it is cycling.
_PIVOTS_PER_VARIABLE, _LEAST_PIVOTS = 20, 1000
_STATUSES = {
    Place.AT_LOWER: HighsBasisStatus.kLower,
    Place.BASIC: HighsBasisStatus.kBasic,
    Place.AT_UPPER: HighsBasisStatus.kUpper,
    Place.AT_ZERO: HighsBasisStatus.kZero,
}


class Proposal(NamedTuple):
    places: Places
    hint: Vector | None
    """If the run ended infeasible or unbounded, a weight for each variable in its proof."""


class Highs:
    """One matrix in HiGHS, whose costs and bounds change from run to run."""

    def __init__(self, A: Matrix, budget: Budget, most_steps: int | None = None) -> None:
        self._A, self._budget = A, budget
        cycling = _LEAST_PIVOTS + _PIVOTS_PER_VARIABLE * (A.rows + A.columns)
        self._most_steps = cycling if most_steps is None else most_steps
        self._highs: highspy.Highs | None = None

    def run(
        self,
        lp: Lp,
        start: Places | None,
        report: Report,
        *,
        prefer_primal: bool = False,
    ) -> Proposal | None:
        """`lp` has this matrix. None if the run ends without a basis."""
        lower, upper = lp.lower_bounds, lp.upper_bounds
        highs, self._highs = self._with_data(lp.c, lower, upper), None  # gone if interrupted
        if highs is None:
            report.outcome = "model refused"
            return None
        if start is not None and np.count_nonzero(start == Place.BASIC) == self._A.rows:
            self._start_from(highs, start)
        most = int(min(self._most_steps, self._budget.pivots_left))
        highs.setOptionValue("simplex_iteration_limit", most)
        highs.setOptionValue("simplex_strategy", _PRIMAL if prefer_primal else _CHOOSE)
        status = run_apart(highs, self._budget.seconds_left)
        self._highs, info = highs, highs.getInfo()
        report.iterations = max(info.simplex_iteration_count, 0)
        report.outcome = highs.modelStatusToString(highs.getModelStatus()).lower()
        # After a failed run there is no factor, and asking for the basis can crash the process.
        if status == HighsStatus.kError or not info.basis_validity:
            return None
        places = self._places(highs, lower, upper)
        return None if places is None else Proposal(places, self._hint(highs))

    def optimum(self) -> tuple[Vector, Vector] | None:
        """x and y, if the last run called them optimal."""
        if self._highs is None or self._highs.getModelStatus() != HighsModelStatus.kOptimal:
            return None
        point = self._highs.getSolution()
        return np.array(point.col_value), np.array(point.row_dual)

    def _with_data(self, c: Vector, lower: Vector, upper: Vector) -> highspy.Highs | None:
        highs, m, n = self._highs, self._A.rows, self._A.columns
        columns, rows = (lower[:n], upper[:n]), (lower[n:], upper[n:])
        if highs is None:
            highs = new_highs(_OPTIONS)
            is_passed = pass_model(highs, self._A.arrays(), c, columns, rows)
            # It drops tiny entries, and without any, asking for the basis crashes the process.
            return highs if is_passed and highs.getNumNz() else None
        indices = np.arange(max(m, n), dtype=np.int32)
        statuses = (
            highs.changeColsCost(n, indices[:n], c),
            highs.changeColsBounds(n, indices[:n], *columns),
            highs.changeRowsBounds(m, indices[:m], *rows),
        )
        return None if HighsStatus.kError in statuses else highs

    def _start_from(self, highs: highspy.Highs, places: Places) -> None:
        statuses, n = [_STATUSES[place] for place in places.tolist()], self._A.columns
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = statuses[:n], statuses[n:]
        basis.alien = False  # or it is factored twice, and once where nothing can stop it
        highs.setBasis(basis)
        # Steepest-edge weights for a new basis take a solve for each row, and few pivots follow.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def _places(self, highs: highspy.Highs, lower: Vector, upper: Vector) -> Places | None:
        status, basic = highs.getBasicVariables()
        if status != HighsStatus.kOk:
            return None
        places = np.full(len(lower), Place.AT_ZERO, np.int8)
        places[upper < np.inf] = Place.AT_UPPER
        places[lower > -np.inf] = Place.AT_LOWER
        places[np.where(basic < 0, self._A.columns - 1 - basic, basic)] = Place.BASIC
        # The values are slow to fetch, and matter only where there are two bounds to choose from.
        has_choice = (places == Place.AT_LOWER) & (lower < upper) & (upper < np.inf)
        if has_choice.any() and (point := highs.getSolution()).value_valid:
            v = np.fromiter(point.col_value + point.row_value, float, len(places))
            places[has_choice & (np.abs(upper - v) < np.abs(v - lower))] = Place.AT_UPPER
        return places

    def _hint(self, highs: highspy.Highs) -> Vector | None:
        status = highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            y = highs.getDualRay()[2]
            return np.abs(np.concatenate([self._A.transposed_times(y), y]))
        if status == HighsModelStatus.kUnbounded and highs.getPrimalRayExist()[1]:
            x = highs.getPrimalRay()[2]
            return np.abs(np.concatenate([x, self._A.times(x)]))
        return None
