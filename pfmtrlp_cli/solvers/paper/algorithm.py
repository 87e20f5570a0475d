"""Algorithm 1 of the paper, with no scaling and no corrector."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pfmtrlp_cli.core.time_step import TimeStep, reduction_ratio
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Sparse, Vector, largest
from pfmtrlp_cli.model.settings import Settings, Trial, limit_reached
from pfmtrlp_cli.model.solution import Status

TOLERANCE = 1e-6
MAX_ITERATIONS = 100
LARGEST_SIGMA = 0.05
# The paper gives bigMfac no value. This one fits its iteration counts best.
BIG_M_FACTOR = 1.0
# Without refinement the iterates lose primal feasibility, and diverge on brandy and the ships.
REFINEMENTS = 2


class Reduced(Protocol):
    """Minimise cᵀx with Ax = b and x ≥ 0, where b is in the range of A."""

    A: Sparse
    b: Vector
    c: Vector

    def factor(self, d: Vector) -> None:
        """Prepare to solve with A diag(d) Aᵀ."""

    def solve(self, rhs: Vector) -> Vector: ...


@dataclass(frozen=True)
class Point:
    x: Vector
    y: Vector
    s: Vector

    def moved(self, step: "Point", length: float) -> "Point":
        return Point(self.x + length * step.x, self.y + length * step.y, self.s + length * step.s)

    @property
    def interior(self) -> bool:
        return bool((self.x > 0).all() and (self.s > 0).all())


@dataclass(frozen=True)
class Residuals:
    """The three blocks of F(z)."""

    primal: Vector
    dual: Vector
    products: Vector

    @classmethod
    def at(cls, point: Point, lp: Reduced) -> "Residuals":
        return cls(lp.A @ point.x - lp.b, lp.A.T @ point.y + point.s - lp.c, point.x * point.s)

    @property
    def largest(self) -> float:
        return largest(np.concatenate([self.primal, self.dual, self.products]))

    @property
    def mu(self) -> float:
        total = np.abs(self.primal).sum() + np.abs(self.dual).sum() + self.products.sum()
        return float(total) / len(self.products)

    def norm(self, target: float) -> float:
        """The 2-norm of F with `target` taken from every product."""
        blocks = (self.primal, self.dual, self.products - target)
        return math.sqrt(sum(block @ block for block in blocks))


def follow_path(
    lp: Reduced, settings: Settings, deadline: float, reported_error: Callable[[Point], float]
) -> tuple[Status, Point, int]:
    """Returns how it ended, the point with the least KKT error, and the steps taken.

    Only x and y are reported, and the slacks and s that follow from them differ a little from the
    iterate's own. So a point that passes the paper's test must pass it as reported, too. A run
    that fails keeps a point each time its error halves, and returns the best of those as reported.
    """
    tolerance = settings.tol or TOLERANCE
    point = big_m_start(lp)
    time_step = TimeStep()
    milestones, next_milestone = [point], math.inf
    for iteration in itertools.count():
        residuals = Residuals.at(point, lp)
        if residuals.largest < next_milestone:
            milestones.append(point)
            next_milestone = residuals.largest / 2
        if residuals.largest < tolerance and reported_error(point) < tolerance:
            return Status.OPTIMAL, point, iteration
        if status := limit_reached(iteration, settings.max_iter or MAX_ITERATIONS, deadline):
            break

        try:
            target = centring_target(residuals.mu)
            step = newton_step(lp, point, residuals, target)
        except ArithmeticError:
            break
        except OutOfTimeError:
            status = Status.TIME_LIMIT
            break
        while not time_step.collapsed:
            dt, trial = time_step.dt, point.moved(step, time_step.fraction)
            rho = ratio(lp, point, trial, residuals, target)
            accepted = time_step.judge(rho, trial.interior)
            if settings.log:
                errors = largest(residuals.primal), largest(residuals.dual), residuals.mu
                settings.log(Trial("solve", iteration + 1, *errors, dt, rho, accepted))
            if accepted:
                point = trial
                break
        else:
            break
    best = min([*milestones, point], key=reported_error)
    converged = 2 * next_milestone < tolerance and reported_error(best) < tolerance
    return Status.OPTIMAL if converged else status or Status.STALLED, best, iteration


def big_m_start(lp: Reduced) -> Point:
    entries = lp.A.ravel() if isinstance(lp.A, np.ndarray) else lp.A.data
    big_m = max(largest(entries), largest(lp.b), largest(lp.c)) or 1.0
    x = np.full(len(lp.c), BIG_M_FACTOR * big_m)
    return Point(x, np.zeros(len(lp.b)), x)


def centring_target(mu: float) -> float:
    """σμ, with σ = min(0.05, μ)."""
    return min(LARGEST_SIGMA, mu) * mu


def newton_step(lp: Reduced, point: Point, residuals: Residuals, target: float) -> Point:
    """Solve J(z) Δz = −F_σμ(z) through the normal equations."""
    d = point.x / point.s
    lp.factor(d)
    # This is the step for Δy = 0. It meets the last two blocks, and each pass keeps them met.
    dy = np.zeros(len(lp.b))
    ds = -residuals.dual
    dx = (target - residuals.products) / point.s - d * ds
    for _ in range(1 + REFINEMENTS):
        correction = lp.solve(-residuals.primal - lp.A @ dx)
        spread = lp.A.T @ correction
        dx, dy, ds = dx + d * spread, dy + correction, ds - spread
    return Point(dx, dy, ds)


def ratio(lp: Reduced, point: Point, trial: Point, residuals: Residuals, target: float) -> float:
    """ρ for the trial point. Only the products are nonlinear, so only they need a model."""
    actual = Residuals.at(trial, lp)
    linearised = residuals.products + point.x * (trial.s - point.s) + point.s * (trial.x - point.x)
    model = Residuals(actual.primal, actual.dual, linearised)
    return reduction_ratio(residuals.norm(target), actual.norm(target), model.norm(target))
