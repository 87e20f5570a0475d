"""HiGHS's crossover and simplex method. They propose a basis; their values are not trusted."""

from contextlib import suppress
from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsBasisStatus, HighsModelStatus, HighsStatus

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.crossover.form import Form
from pfmtrlp_cli.solvers.crossover.highs_factor import HighsFactor
from pfmtrlp_cli.solvers.highs_library import Options, new_highs, own_scheduler, pass_model

# Simplex strategies. The choice is the primal method from a feasible basis, and otherwise the dual.
_CHOOSE, _PRIMAL = 0, 4
_DEVEX = 1
_OPTIONS: Options = {
    "solver": "simplex",
    "presolve": "off",
    "threads": 1,
    "simplex_strategy": _CHOOSE,
    "simplex_scale_strategy": 0,  # the form is scaled
    "small_matrix_value": 1e-12,  # the least that it allows
    "large_matrix_value": 1e300,
    "infinite_cost": 1e300,
    "infinite_bound": 1e300,
}
# A simplex run takes a few pivots for each variable. Far more than that, and it is cycling.
_PIVOTS_PER_VARIABLE, _LEAST_PIVOTS = 20, 1000


class Proposal(NamedTuple):
    basic: Mask
    side: Vector
    """Where each nonbasic variable is, as `Form.position` takes it."""
    factor: HighsFactor | None
    """None if HiGHS has dropped tiny entries, and factors another A."""


class Highs:
    """One model in HiGHS, whose costs and bounds change from run to run."""

    def __init__(self, form: Form, budget: Budget) -> None:
        self._form, self._budget = form, budget
        self._highs = new_highs(_OPTIONS)
        self._c, (self._lower, self._upper), n = form.c, form.near_bounds, form.n
        columns, rows = (self._lower[:n], self._upper[:n]), (self._lower[n:], self._upper[n:])
        is_passed = pass_model(self._highs, form.At, form.c, columns, rows)
        self._usable = is_passed and len(form.At.data) > 0
        self.iterations = 0

    def cross_over(self, x: Vector, y: Vector) -> Proposal | None:
        """Find a basis near this point for the next run. Return it if HiGHS calls it optimal."""
        form, n = self._form, self._form.n
        v = np.concatenate([x, form.A @ x])
        d = np.concatenate([form.c - form.At @ y, y])
        has_rows = (np.isfinite(self._lower[n:]) | np.isfinite(self._upper[n:])).any()
        if not (self._usable and has_rows and np.isfinite(v.sum() + d.sum())):
            return None
        # It wants a complementary point: on a bound, or with no multiplier.
        v = np.minimum(np.maximum(v, self._lower), self._upper)
        low, high = d >= v - self._lower, -d >= self._upper - v
        v = np.where(low, self._lower, np.where(high, self._upper, v))
        d[~(low | high)] = 0.0
        point = highspy.HighsSolution()
        point.col_value, point.row_value = v[:n].tolist(), v[n:].tolist()
        point.col_dual, point.row_dual = d[:n].tolist(), d[n:].tolist()
        point.value_valid = point.dual_valid = True
        self._set_limits()
        # The error is from its LU, and the simplex method can do without.
        with own_scheduler(for_crossover=True), suppress(RuntimeError):
            self._highs.crossover(point)
        info = self._highs.getInfo()
        self.iterations += max(info.crossover_iteration_count, 0)
        # Left to choose, HiGHS takes the dual method for any primal fault. Its phase 1 then walks
        # thousands of pivots away from a vertex that was all but feasible.
        if 0 <= info.max_primal_infeasibility < info.max_dual_infeasibility:
            self._highs.setOptionValue("simplex_strategy", _PRIMAL)
        return self._proposal_if_optimal()

    def start_from(self, basic: Mask, at_upper: Mask) -> None:
        kinds = HighsBasisStatus.kLower, HighsBasisStatus.kUpper, HighsBasisStatus.kBasic
        statuses = [kinds[k] for k in np.where(basic, 2, at_upper).tolist()]
        basis, n = highspy.HighsBasis(), self._form.n
        basis.col_status, basis.row_status = statuses[:n], statuses[n:]
        self._highs.setBasis(basis)
        # Steepest-edge weights for a new basis take a solve for each row, and few pivots follow.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def change(self, c: Vector, lower: Vector, upper: Vector) -> None:
        if c is self._c and lower is self._lower and upper is self._upper:
            return
        n, m = self._form.n, self._form.m
        columns, rows = np.arange(n, dtype=np.int32), np.arange(m, dtype=np.int32)
        if (c != self._c).any():
            self._highs.changeColsCost(n, columns, c)
        if (lower != self._lower).any() or (upper != self._upper).any():
            self._highs.changeColsBounds(n, columns, lower[:n], upper[:n])
            self._highs.changeRowsBounds(m, rows, lower[n:], upper[n:])
        self._c, self._lower, self._upper = c, lower, upper

    def run(self) -> Proposal | None:
        """None if it ends without a basis."""
        if not self._usable:
            return None
        highs = self._highs
        self._set_limits()
        with own_scheduler():
            status = highs.run()
        highs.setOptionValue("simplex_strategy", _CHOOSE)
        info = highs.getInfo()
        pivots = max(info.simplex_iteration_count, 0)
        self.iterations += pivots
        self._budget.count_pivots(pivots)
        # After a failed run there is no factor, and asking for the basis can crash the process.
        if status == HighsStatus.kError or not info.basis_validity:
            return None
        return self._proposal()

    def blamed(self) -> Vector | None:
        """If the run ended infeasible or unbounded, a weight for each variable in its proof."""
        highs, form, status = self._highs, self._form, self._highs.getModelStatus()
        if status == HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            y = highs.getDualRay()[2]
            return np.abs(np.concatenate([form.At @ y, y]))
        if status == HighsModelStatus.kUnbounded and highs.getPrimalRayExist()[1]:
            x = highs.getPrimalRay()[2]
            return np.abs(np.concatenate([x, form.A @ x]))
        return None

    def _proposal_if_optimal(self) -> Proposal | None:
        highs, basis = self._highs, self._highs.getBasis()
        if not (basis.valid and highs.getModelStatus() == HighsModelStatus.kOptimal):
            return None
        # Crossover marks its basis as alien, and getBasicVariables crashes the process on that.
        basis.alien = False
        return self._proposal() if highs.setBasis(basis) == HighsStatus.kOk else None

    def _proposal(self) -> Proposal | None:
        status, listed = self._highs.getBasicVariables()
        point, n = self._highs.getSolution(), self._form.n
        if status != HighsStatus.kOk or not point.value_valid:
            return None
        places = np.full(len(self._lower), -1)
        places[np.where(listed < 0, n - 1 - listed, listed)] = np.arange(len(listed))
        basic, lower, upper = places >= 0, self._lower, self._upper
        side = np.where(lower > -np.inf, -1.0, upper < np.inf)
        # The values are slow to fetch, and matter only where there are two bounds to choose from.
        if ((side < 0) & (lower < upper) & (upper < np.inf)).any():
            v = np.fromiter(point.col_value + point.row_value, float, len(basic))
            side[np.abs(upper - v) < np.abs(v - lower)] = 1.0
        if self._highs.getNumNz() != len(self._form.At.data):
            return Proposal(basic, side, None)
        factor = HighsFactor(self._highs, (~basic[n:]).nonzero()[0], places[:n][basic[:n]])
        return Proposal(basic, side, factor)

    def _set_limits(self) -> None:
        most = _LEAST_PIVOTS + _PIVOTS_PER_VARIABLE * len(self._lower)
        seconds = self._highs.getRunTime() + self._budget.seconds_left  # its clock runs on
        self._highs.setOptionValue("time_limit", seconds)
        pivots = int(min(most, self._budget.pivots_left))
        self._highs.setOptionValue("simplex_iteration_limit", pivots)
