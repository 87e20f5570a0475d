"""Newton's direction, from one factorisation for several right-hand sides."""

import numpy as np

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
    """Solves, at one point and for any r,

        A Δx + W Δy = primal residual           Δx[boxed] + Δw = upper residual
        Aᵀ Δy ± Δs − ρ Δx = dual residual       s∘Δz + z∘Δs = r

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
        self._dual = residuals.dual
        lower = lp.n - lp.bounded.start
        stiffness = np.empty(lp.n)
        stiffness[lp.bounded] = self._ratio[:lower]
        if lp.free.stop:
            stiffness[lp.free] = _FREE_SHARE * mu / (1 + point.x[lp.free] ** 2)
        if len(lp.u):
            stiffness[lp.boxed] += self._ratio[lower:]
            self._dual = self._dual.copy()
            self._dual[lp.boxed] -= self._ratio[lower:] * residuals.upper
        stiffness += damping
        self.d = np.reciprocal(stiffness, out=stiffness)
        y_squared = 1 + point.y.dot(point.y) / (len(point.y) or 1)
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
        return bool(self.miss.dot(self.miss) > (_FAILED * self._allowed_miss) ** 2)

    def leave_residual(self, norm: float) -> None:
        """Let the next directions leave a primal residual of up to this size."""
        residual, size = self._residuals.primal, self._residuals.primal_norm
        self._primal = residual * (1 - norm / max(size, norm)) if norm else residual

    def direction(self, r: Vector, *, refine: bool = True) -> Point:
        lp = self._lp
        ds = r / self._point.z
        pull = without_multipliers(lp, self._dual, ds)
        primal = np.empty(len(self._point.primal))
        dx = primal[: lp.n]
        dy = lp.system.solve_pair(pull, self._primal, dx)
        step = Point(lp, primal, dy, ds)
        if refine:
            self.miss = self._refinement.refine(dx, dy, self._primal)
        if len(lp.u):
            np.subtract(self._residuals.upper, dx[lp.boxed], out=step.primal[lp.n :])
        ds -= self._ratio * step.z
        return step
