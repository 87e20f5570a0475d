"""Problems for every tool: with a unique optimum and prices, without one, and with noise."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem

INF = np.inf


def mixed(seed):
    """An equation, a range and both inequalities; free, fixed and boxed columns; a constant."""
    rng = np.random.default_rng(seed)
    A, x = rng.normal(size=(5, 7)), rng.random(7)
    return Problem(
        A=A,
        c=rng.normal(size=7),
        row_lower=A @ x - [0, 0.3, INF, 0.2, 0.1],
        row_upper=A @ x + [0, 0.4, 0.2, INF, 0.1],
        lower=[-INF, x[1], 0, 0, -1, -2, -INF],
        upper=[INF, x[1], 2, 3, 1, 4, 5],
        offset=2.5,
        maximize=bool(seed % 2),
    )


def meters(miss):
    """x + y = 3, x = 1 and y = 2 + miss, with x ≥ 0 and y ≥ 0."""
    b, bounds = [3, 1, 2 + miss], {"lower": [0, 0], "upper": [INF, INF]}
    return Problem(A=[[1, 1], [1, 0], [0, 1]], c=[1, 2], row_lower=b, row_upper=b, **bounds)


INFEASIBLE, NOISY = meters(0.5), meters(3e-5)
SHIFTS = [1e-5, -1e-5, -1e-5]
UNBOUNDED = replace(meters(0), row_upper=[INF] * 3, maximize=True)
# No x fits, by 5e-5, and the nearest model that has one is unbounded.
NOISY_WITH_A_RAY = Problem(
    A=[[1, 1, 0], [1, 1, 0]],
    c=[0, 0, 1],
    row_lower=[1, 1.00005],
    row_upper=[1, 1.00005],
    lower=[0] * 3,
    upper=[INF] * 3,
    maximize=True,
)


def went_on_from_a_start(result):
    return [stage.name for stage in result.stages][:1] == ["start"]


def finite(value):
    return float(value) if np.isfinite(value) else None


def rows(problem):
    return zip(problem.A.toarray().tolist(), problem.row_lower, problem.row_upper, strict=True)


def dot(coefficients, variables):
    return sum(float(a) * x for a, x in zip(coefficients, variables, strict=True))
