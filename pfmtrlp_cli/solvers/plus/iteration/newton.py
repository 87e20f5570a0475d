"""Newton's direction, from one factorisation for several right-hand sides."""

import math

import numpy as np

from pfmtrlp_cli.linalg.kernels import dot
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.iteration.point import Point, Residuals, without_multipliers
from pfmtrlp_cli.solvers.plus.iteration.refinement import Refinement
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# The factor gets a diagonal of this share of μ/y², between these ends. It steadies y where the rows
# leave no interior, and refinement takes its effect on A Δx out again.
_DUAL_SHARE, _LEAST_DUAL, _MOST_DUAL = 1e-7, 1e-18, 1e-10
# A direction may miss A Δx = r by this share of r, or of μ/y: the next step makes up for it.
_ALLOWED_MISS = 0.01
# Refinement has failed if it ends this many times above that.
_FAILED = 10.0
# A free column is held by this share of what a bound at distance |x| would do. More drags on those
# that have far to go.
_FREE_SHARE = 1e-3


class NewtonSystem:
    """Solves, at one point and for any products p to aim at,

        A Δx + W Δy = primal residual           Δx[boxed] + Δw = upper residual
        Aᵀ Δy ± Δs − ρ Δx = dual residual       s∘Δz + z∘Δs = p − z∘s

    with Δs and Δw eliminated, so that A D Aᵀ + W is the matrix of the normal equations.
    1/D is the damping ρ plus the s/z of a column's bounds. A free column gets a share of μ/x².
    """

    def __init__(
        self,
        lp: ScaledLp,
        point: Point,
        residuals: Residuals,
        W: Vector | None,
        mu: float,
        damping: float,
        fine: float,
    ) -> None:
        """A miss below `fine` is never refined. Raises FloatingPointError if D is not finite."""
        self._lp, self._point, self._residuals = lp, point, residuals
        self._primal = residuals.primal
        self._ratio = point.s / point.z
        self._costs = residuals.reduced_costs
        lower = lp.n - lp.bounded.start
        stiffness = self._ratio[:lower] + damping
        if lp.free.stop:
            x = point.x[lp.free]
            stiffness = np.concatenate([_FREE_SHARE * mu / (1 + x * x) + damping, stiffness])
        if len(lp.u):
            stiffness[lp.boxed] += self._ratio[lower:]
            self._costs = self._costs.copy()
            self._costs[lp.boxed] -= self._ratio[lower:] * residuals.upper
        self.d = np.reciprocal(stiffness, stiffness)
        y_squared = 1 + dot(point.y, point.y) / (len(point.y) or 1)
        diagonal = max(min(_DUAL_SHARE * mu / y_squared, _MOST_DUAL), _LEAST_DUAL)
        lp.system.factor(self.d, diagonal if W is None else W + diagonal)
        self._allowed_miss = max(
            _ALLOWED_MISS * max(residuals.primal_norm, mu / y_squared**0.5), fine
        )
        self._refinement = Refinement(lp.system, W, self._allowed_miss)
        self.miss = residuals.primal
        """What the last refined direction leaves of the first equation."""

    @property
    def has_failed(self) -> bool:
        return math.sqrt(dot(self.miss, self.miss)) > _FAILED * self._allowed_miss

    def leave_residual(self, norm: float) -> None:
        """Let the next directions leave a primal residual of up to this size."""
        residual, size = self._residuals.primal, self._residuals.primal_norm
        self._primal = residual * (1 - norm / max(size, norm)) if norm else residual

    def affine_rates(self) -> Vector:
        """Δz/z for p = 0, unrefined. Δs/s is −1 less that."""
        lp, primal = self._lp, np.empty(len(self._point.primal))
        lp.system.solve_pair(self._costs, self._primal, primal[: lp.n])
        self._fill_upper(primal)
        return primal[lp.bounded.start :] / self._point.z

    def direction(self, products: Vector) -> Point:
        lp, point = self._lp, self._point
        ds, primal = products / point.z, np.empty(len(point.primal))
        dx = primal[: lp.n]
        dy = lp.system.solve_pair(without_multipliers(lp, self._costs, ds), self._primal, dx)
        self.miss = self._refinement.refine(dx, dy, self._primal)
        self._fill_upper(primal)
        step = Point(lp, primal, dy, ds)
        ds -= self._ratio * step.z
        ds -= point.s
        return step

    def _fill_upper(self, primal: Vector) -> None:
        lp = self._lp
        if len(lp.u):
            np.subtract(self._residuals.upper, primal[lp.boxed], primal[lp.n :])
