"""The least χ² by cutting planes, for models on which the interior method loses its digits.

In the space of the shifts, counted in sigmas, those that fit form a polyhedron. The simplex method
finds a face of it that cuts off the present shift, and the next shift is the shortest that no face
so far cuts off. There are finitely many faces, so this ends at the nearest point. It takes at
least one round for each degree of freedom, which suits the few readings of a flux model.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse
from scipy.optimize import nnls

from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.arrays import Dense, Vector, largest
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.reconcile import Reconciled
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex

# A cut that moves the shift by less than this share of its length is rounding error.
_SETTLED = 1e-11
# Flux models with sixty readings take about as many rounds. The cuts form a dense matrix, which
# may have this many entries.
_MOST_ROUNDS, _MOST_ENTRIES = 1000, 250_000


class Cuts:
    """Finds the least χ² for one model, each time from the simplex basis of the time before."""

    def __init__(self, readings: Readings, budget: Budget) -> None:
        elastic = _elastic(readings)
        self._simplex = Simplex(elastic, Scaled(elastic), budget)

    def reconcile(self, readings: Readings, ceiling: float = math.inf) -> Reconciled | Solution:
        """`readings` may leave some out. The search breaks off once χ² must exceed `ceiling`.

        A Solution proves that the exact part cannot hold, or says why the search ended.
        """
        problem, rows, sigma = readings.problem, readings.rows, readings.sigma
        u, shift, y = np.zeros(len(rows)), *np.zeros((2, problem.A.shape[0]))
        x = np.zeros(len(problem.c))
        prices: list[Vector] = []
        limits: list[float] = []
        for _ in range(min(_MOST_ROUNDS, 1 + _MOST_ENTRIES // len(rows))):
            shift[rows] = sigma * u
            if u @ u > ceiling:
                break
            bounds = problem.row_lower + shift, problem.row_upper + shift
            try:
                found = self._simplex.solve_for(*bounds)
            except OutOfTimeError:
                return Solution(status=Status.TIME_LIMIT)
            if found.x is None or found.y is None:
                return found
            x, (down, up) = found.x[: len(x)], found.x[len(x) :].reshape(2, -1)
            if not (distance := (down + up).sum()):
                break
            prices.append(found.y)
            limits.append(float(found.y @ shift - distance))
            last, (u, weights) = u, _shortest(np.array(prices)[:, rows] * sigma, np.array(limits))
            y = weights @ np.array(prices)
            if largest(u - last) <= _SETTLED * largest(u):
                shift[rows] += sigma * (up - down)
                break
        else:
            return Solution(status=Status.STALLED, message="the least χ² was not reached")
        return Reconciled(shift, y, farkas_terms(problem, y)[0] != 0, x)


def _elastic(readings: Readings) -> Problem:
    """Minimise the sum of the further moves, in sigmas, that the readings need."""
    problem, count = readings.problem, len(readings.rows)
    entries = readings.sigma, (readings.rows, np.arange(count))
    moves = sparse.csc_array(entries, shape=(problem.A.shape[0], count))
    return replace(
        problem,
        A=sparse.hstack([problem.A, moves, -moves]),
        c=np.repeat([0.0, 1.0], [len(problem.c), 2 * count]),
        lower=np.append(problem.lower, np.zeros(2 * count)),
        upper=np.append(problem.upper, np.full(2 * count, np.inf)),
        maximize=False,
        column_names=(),
    )


def _shortest(G: Dense, h: Vector) -> tuple[Vector, Vector]:
    """The shortest u with Gu ≤ h, and weights λ ≥ 0 with u in the direction of −Gᵀλ.

    Nonnegative least squares finds the cuts that bind (Lawson and Hanson, 1974, chapter 23).
    """
    target = np.append(np.zeros(G.shape[1]), 1.0)
    scale = largest(np.minimum(h, 0.0)) or 1.0
    weights = nnls(-np.vstack([G.T, h / scale]), target, maxiter=100 * len(h))[0]
    binding = weights > 0
    return linalg.lstsq(G[binding], h[binding])[0], weights
