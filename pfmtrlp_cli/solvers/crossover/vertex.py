"""The values and prices of one basis, and what keeps it from being optimal."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.solvers.crossover.basis import Basis, Factor, Noise, Solved
from pfmtrlp_cli.solvers.crossover.form import Form

# An error of this size in the user's units is mended even where it could be rounding: beside a
# cost of 1e18 on a forbidden route, the other costs still count. But rounded data in billions are
# wrong by more, so for rounded data it must also be this large beside the model's own numbers.
VISIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Allowance:
    """How the data may differ from the form's."""

    rows: Vector
    """Ax − r, where the rows agree only up to rounding or a repair."""
    costs: Vector
    """What is added to c, where a ray gains only by rounding."""
    leeway: Vector
    """How far each variable may pass its bounds, because a repair will take that up."""

    @classmethod
    def none(cls, form: Form) -> "Allowance":
        return cls(np.zeros(form.m), np.zeros(form.n), np.zeros(form.n + form.m))


class Vertex:
    """`position` has the value of each nonbasic variable: a bound, or zero if none is near."""

    def __init__(
        self,
        form: Form,
        basic: Mask,
        position: Vector,
        allowance: Allowance,
        *,
        may_be_singular: bool = False,
        factor: Factor | None = None,
    ) -> None:
        """A basis may be singular unless HiGHS or an earlier vertex has factored it."""
        self.form, self.basic, self.allowance = form, basic, allowance
        self.basis, n = Basis(form, basic, may_be_singular, factor), form.n
        v = np.where(basic, 0.0, position)
        visible = _visible_values(form)
        primal = self.basis.primal(v[:n], v[n:], allowance.rows, Noise(ROUNDING, visible[n:]))
        v[:n], v[n:] = primal.z, np.where(basic[n:], primal.sums, v[n:])
        noise = np.concatenate([np.minimum(ROUNDING * np.abs(v[:n]), visible[:n]), primal.noise])
        nearest = np.where(v - form.lower < form.upper - v, form.lower, form.upper)
        self.v = v = np.where(np.abs(v - nearest) <= noise, nearest, v)
        self.row_terms = primal.terms
        excess = v - np.minimum(np.maximum(v, form.lower), form.upper)
        self.excess: Vector = np.where(np.abs(excess) > allowance.leeway, excess, 0.0)
        """How far each variable is above its upper bound or, if negative, below its lower one."""

        rounding = Noise(form.cost_rounding, _visible_costs(form))
        dual = self.basis.dual(np.zeros(form.m), form.c, allowance.costs, rounding)
        self.y, self.column_terms, self.d = dual.z, dual.terms, self.reduced_costs(dual)
        self.gain = self.improving(self.d)
        self.basis.borrowed = None  # HiGHS's next run changes it

    @property
    def is_optimal(self) -> bool:
        return not (self.excess.any() or self.gain.any())

    def reduced_costs(self, dual: Solved) -> Vector:
        d = np.concatenate([np.where(np.abs(dual.sums) > dual.noise, -dual.sums, 0.0), dual.z])
        d[self.basic] = 0.0
        return d

    def improving(self, d: Vector) -> Vector:
        """The reduced costs of the variables that are free to move downhill, and else zero."""
        return np.where(np.where(d < 0, self.v < self.form.upper, self.v > self.form.lower), d, 0.0)


def _visible_values(form: Form) -> Vector:
    """In the form's units, in which a typical bound is one."""
    return VISIBLE * np.maximum(1 / form.unit, 0.0 if form.is_exact else 1.0)


def _visible_costs(form: Form) -> Vector:
    """The least cost sets the scale here, since most costs may be penalties."""
    are_whole = form.cost_rounding < ROUNDING
    least = 0.0 if are_whole else np.abs(form.c[form.c != 0]).min(initial=1.0)
    return VISIBLE * np.maximum(form.unit[: form.n] / abs(form.objective_unit), least)
