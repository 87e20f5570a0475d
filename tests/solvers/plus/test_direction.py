"""The directions against Newton's equations, solved in one piece by NumPy."""

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.solvers.plus.iteration.direction import Directions
from pfmtrlp_cli.solvers.plus.iteration.newton import NewtonSystem
from pfmtrlp_cli.solvers.plus.iteration.point import Point, Residuals
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

M, N = 4, 9


def somewhere_inside(seed):
    """A problem with some boxed columns, a point that meets no equation, and its system."""
    rng = np.random.default_rng(seed)
    At = Rows.transpose_of(sparse.csc_array(rng.normal(size=(M, N))))
    upper = np.where(np.arange(N) < seed % 4, 5.0, np.inf)
    lp = ScaledLp(BoundedLp(At, rng.normal(size=M), rng.normal(size=N), np.zeros(N), upper))
    z, s = rng.uniform(0.2, 3, (2, N + len(lp.u)))
    point = Point(lp, z, rng.normal(size=M), s)
    newton = NewtonSystem(lp, point, Residuals(lp, point, None), None, z @ s / len(z), 0.0, 0.0)
    return lp, point, newton


def newton_step(lp, point, products):
    """Δz, Δy and Δs, with the upper bounds as further rows."""
    boxed, z, s = len(lp.u), point.z, point.s
    A = np.block([[lp.A.dense(), np.zeros((M, boxed))], [np.eye(N)[lp.boxed], np.eye(boxed)]])
    b, c = np.append(lp.b, lp.u), np.append(lp.c, np.zeros(boxed))
    y, (m, n) = np.append(point.y, np.zeros(boxed)), A.shape
    jacobian = np.block(
        [
            [A, np.zeros((m, m + n))],
            [np.zeros((n, n)), A.T, np.eye(n)],
            [np.diag(s), np.zeros((n, m)), np.diag(z)],
        ]
    )
    step = np.linalg.solve(jacobian, [*(b - A @ z), *(c - A.T @ y - s), *(products - z * s)])
    return step[:n], step[n : n + M], step[n + m :]


def longest(values, step):
    return min(1.0, *(-values / step)[step < 0], np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_a_direction_is_newtons_for_the_products_that_it_aims_at(seed):
    lp, point, newton = somewhere_inside(seed)
    products = np.linspace(-1, 1, len(point.z))
    step = newton.direction(products)
    expected = np.concatenate(newton_step(lp, point, products))
    assert [*step.z, *step.y, *step.s] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_the_predictor_finds_from_its_rates_what_a_whole_step_would(seed):
    lp, point, newton = somewhere_inside(seed)
    z, s = point.z, point.s
    dz, _, ds = newton_step(lp, point, 0.0)
    gap = (z + longest(z, dz) * dz) @ (s + longest(s, ds) * ds)
    second_order, remaining = Directions(newton, point, z * s, z @ s / len(z))._predict()
    assert second_order == pytest.approx(-dz * ds, abs=1e-6)
    assert remaining == pytest.approx(min(gap / (z @ s), 1.0), abs=1e-6)
