"""The textbook path-following method of Ferris, Mangasarian and Wright.

It is the paper's baseline, so it has no scaling, refinement or projection on purpose.
"""

import numpy as np

from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.linalg.normal import NormalEquations
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings, Trial, limit_reached
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.model.standard_form import StandardForm

# The values that the paper ran it with.
_TOLERANCE = 1e-6
_MAX_ITERATIONS = 200
# The book's constants.
_START_FACTOR = 100
_LARGEST_SCALING = 5e15
_LEAST_STEP_SHARE = 0.9995


def solve(problem: Problem, settings: Settings) -> Solution:
    deadline = settings.deadline()
    lp = StandardForm.of(problem)
    with np.errstate(all="ignore"):  # it diverges on inconsistent rows
        status, x, y, iterations = _iterate(lp, settings, deadline)
        return Solution(
            status=status, x=lp.original_x(x), y=lp.original_y(y), iterations=iterations
        )


def _iterate(
    lp: StandardForm, settings: Settings, deadline: float
) -> tuple[Status, Vector, Vector, int]:
    normal = NormalEquations(lp.A, deadline)
    A, At, b, c = lp.A, lp.A.T, lp.b, lp.c
    tol = settings.tol or _TOLERANCE
    size = 1 + max(np.linalg.norm(b), np.linalg.norm(c))
    x = s = np.full(len(c), _START_FACTOR * (max(largest(A.data), largest(b), largest(c)) or 1.0))
    y = np.zeros(len(b))
    iteration = 0
    while True:
        primal, dual, products = A @ x - b, At @ y + s - c, x * s
        mu = float(products.sum()) / max(len(c), 1)
        if mu <= tol and np.linalg.norm(np.concatenate([dual, primal, products])) <= tol * size:
            return Status.OPTIMAL, x, y, iteration
        if status := limit_reached(iteration, settings.max_iter or _MAX_ITERATIONS, deadline):
            return status, x, y, iteration
        if settings.log:
            settings.log(Trial("solve", iteration + 1, largest(primal), largest(dual), mu))

        centring = products - min(0.1, 100 * mu) * mu
        d = np.minimum(_LARGEST_SCALING, x / s)
        try:
            normal.factor(d)
            dy = normal.solve(-(primal + A @ ((x * dual - centring) / s)))
        except FloatingPointError:
            return Status.STALLED, x, y, iteration
        except OutOfTimeError:
            return Status.TIME_LIMIT, x, y, iteration
        ds = -dual - At @ dy
        dx = -(centring + x * ds) / s
        if not np.isfinite(dx).all():
            return Status.STALLED, x, y, iteration

        share = max(_LEAST_STEP_SHARE, 1 - mu)
        dual_length = share * _longest_step(s, ds)
        x, y, s = x + share * _longest_step(x, dx) * dx, y + dual_length * dy, s + dual_length * ds
        iteration += 1


def _longest_step(values: Vector, step: Vector) -> float:
    return 1 / float(np.max(-step / values, initial=1.0))
