"""Newton's direction, from one factorisation for several right-hand sides."""

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.plus.iteration.point import Point, Residuals, subtract_multipliers
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# The factor gets a diagonal of this share of μ, between these ends. It steadies y where the rows
# leave no interior, and refinement takes its effect on A Δx out again.
_DUAL_SHARE, _LEAST_DUAL, _MOST_DUAL = 1e-7, 1e-18, 1e-10
# A direction may miss A Δx = r by this share of r, or of μ: the next step makes up for it.
_ALLOWED_MISS = 0.01
# Refinement gains a digit or more for each solve, once it has got past a few that gain little.
_MOST_REFINEMENTS, _LEAST_GAIN = 10, 1e-3


class NewtonSystem:
    """Solves, at one point and for any r,

        A Δx + W Δy = primal residual           Δx[boxed] + Δw = upper residual
        Aᵀ Δy ± Δs − ρ Δx = dual residual       s∘Δz + z∘Δs = r

    with Δs and Δw eliminated, so that A D Aᵀ + W is the matrix of the normal equations.
    1/D is the damping ρ plus the s/z of a column's bounds. A free column gets more, as if it had a
    bound at distance |x|.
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
        self._lp, self._point, self._residuals, self._W = lp, point, residuals, W
        self._ratio = point.s / point.z
        self._dual = residuals.dual
        lower = lp.n - lp.bounded.start
        stiffness = np.empty(lp.n)
        stiffness[lp.bounded] = self._ratio[:lower]
        if lp.free.stop:
            stiffness[lp.free] = mu / (1 + point.x[lp.free] ** 2)
        if len(lp.u):
            stiffness[lp.boxed] += self._ratio[lower:]
            self._dual = self._dual.copy()
            self._dual[lp.boxed] -= self._ratio[lower:] * residuals.upper
        stiffness += damping
        self.d = np.reciprocal(stiffness, out=stiffness)
        diagonal = max(min(_DUAL_SHARE * mu, _MOST_DUAL), _LEAST_DUAL)
        lp.normal.factor(self.d, diagonal if W is None else W + diagonal)
        self.allowed_miss = max(_ALLOWED_MISS * max(residuals.primal_norm, mu), fine)
        self.miss = residuals.primal
        """What the last refined direction leaves of the first equation."""

    def direction(self, r: Vector, *, refine: bool = True) -> Point:
        lp = self._lp
        ds = r / self._point.z
        pull = self._dual.copy()
        subtract_multipliers(lp, pull, ds)
        primal = np.empty(len(self._point.primal))
        dx = primal[: lp.n]
        dy = lp.normal.solve_pair(pull, self._residuals.primal, dx)
        step = Point(lp, primal, dy, ds)
        if refine:
            self._refine(dx, dy)
        if len(lp.u):
            np.subtract(self._residuals.upper, dx[lp.boxed], out=step.primal[lp.n :])
        ds -= self._ratio * step.z
        return step

    def _refine(self, dx: Vector, dy: Vector) -> None:
        """Conjugate residuals, which unlike conjugate gradients cannot make the miss worse."""
        self.miss = self._residuals.primal - self._image(dx, dy)
        size = self.miss.dot(self.miss)
        history: list[tuple[Vector, Vector, Vector]] = []
        while size > self.allowed_miss**2 and len(history) < _MOST_REFINEMENTS:
            x = np.empty_like(dx)
            y = self._lp.normal.solve_pair(np.zeros_like(dx), self.miss, x)
            image = self._image(x, y)
            for old_x, old_y, old_image in history:
                overlap = image.dot(old_image) / old_image.dot(old_image)
                x, y, image = x - overlap * old_x, y - overlap * old_y, image - overlap * old_image
            length = self.miss.dot(image) / image.dot(image)
            smaller = self.miss - length * image
            if not smaller.dot(smaller) < (1 - _LEAST_GAIN) * size:
                return
            dx += length * x
            dy += length * y
            self.miss, size = smaller, smaller.dot(smaller)
            history.append((x, y, image))

    def _image(self, x: Vector, y: Vector) -> Vector:
        return self._lp.A @ x if self._W is None else self._lp.A.add_product(x, self._W * y)
