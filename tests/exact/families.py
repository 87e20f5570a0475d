"""Small, badly scaled models of the kinds that people write. Each takes a random generator."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.model.problem import Problem
from tests.random_lps import in_units, random_lp

INF = np.inf


def model(A, c, row_lower=-INF, row_upper=INF, lower=0.0, upper=INF, **rest):
    m, n = np.shape(A)
    rows = {"row_lower": np.broadcast_to(row_lower, m), "row_upper": np.broadcast_to(row_upper, m)}
    columns = {"lower": np.broadcast_to(lower, n), "upper": np.broadcast_to(upper, n)}
    return Problem(A=A, c=c, **rows, **columns, **rest)


def power(rng, low, high, size=None):
    return 10.0 ** rng.integers(low, high + 1, size)


def fit(rng, X, y):
    m, k = X.shape
    if rng.random() < 0.5:  # least absolute deviations
        lower = np.r_[np.full(k, -INF), np.zeros(2 * m)]
        return model(np.c_[X, np.eye(m), -np.eye(m)], 1.0 * (lower == 0), y, y, lower)
    A = np.block([[X, -np.ones((m, 1))], [-X, -np.ones((m, 1))]])
    return model(A, np.eye(k + 1)[k], row_upper=np.r_[y, -y], lower=-INF)


def _transport(sources, sinks):
    return np.r_[np.eye(sources).repeat(sinks, axis=1), np.tile(np.eye(sinks), sources)]


def offsets(rng):
    """A line against an offset of up to 1e9, or a parabola or cubic against a smaller one."""
    degree, points = rng.choice([1, 1, 2, 3]), rng.integers(6, 11)
    start = rng.integers(1, 3) * power(rng, 2, {1: 9, 2: 5, 3: 3}[degree])
    t = start + np.sort(rng.choice(30, points, replace=False))
    return fit(rng, np.vander(t, degree + 1), rng.integers(0, 10, points) + np.arange(points))


def big_m(rng):
    """Plants that ship only if they are open, with M up to 1e9."""
    plants, customers = rng.integers(2, 4, 2)
    flows, demand = _transport(plants, customers), rng.integers(1, 50, customers)
    switches = np.r_[-power(rng, 4, 9) * np.eye(plants), np.zeros((customers, plants))]
    c = np.r_[
        rng.integers(1, 20, plants * customers), rng.integers(1, 9, plants) * power(rng, 1, 9)
    ]
    upper = np.r_[np.full(plants * customers, INF), rng.random(plants) < 0.7]
    rows = np.r_[np.full(plants, -INF), demand], np.r_[np.zeros(plants), np.full(customers, INF)]
    return model(np.c_[flows, switches], c, *rows, upper=upper)


def forbidden_routes(rng):
    """An assignment in which costs of up to 1e18 stand for "not allowed"."""
    k = rng.integers(3, 6)
    c = np.where(rng.random(k * k) < 0.35, power(rng, 9, 18), rng.integers(1, 30, k * k))
    return model(_transport(k, k), c, 1, 1)


def _sizes(rng, size):
    """From 1e-10 to 1e18: one size for all, or a few entries apart, or each its own."""
    apart = np.where(rng.random(size) < 0.3, power(rng, -10, 18), 1.0)
    return [np.full(size, power(rng, -10, 18)), apart, power(rng, -10, 18, size)][rng.integers(3)]


def _production(rng):
    """Limits on resources, and a few demands."""
    m, n = rng.integers(2, 8, 2)
    A = rng.integers(1, 10, (m, n)) * (rng.random((m, n)) < 0.7)
    b, demand = rng.integers(10, 100, m), rng.random(m) < 0.25
    rows = np.where(demand, b // 10, -INF), np.where(demand, INF, b)
    return model(A, rng.integers(-3, 10, n), *rows, maximize=True)


def costs(rng):
    problem = _production(rng)
    return replace(problem, c=problem.c * _sizes(rng, len(problem.c)))


def coefficients(rng):
    problem = _production(rng)
    return replace(problem, A=problem.A.toarray() * _sizes(rng, problem.A.shape))


def right_hand_sides(rng):
    problem = _production(rng)
    sizes = _sizes(rng, problem.A.shape[0])
    return replace(
        problem, row_lower=problem.row_lower * sizes, row_upper=problem.row_upper * sizes
    )


def mixed(rng):
    problem = right_hand_sides(rng)
    A = problem.A.toarray() * _sizes(rng, problem.A.shape)
    return replace(problem, A=A, c=problem.c * _sizes(rng, len(problem.c)))


def units(rng):
    """Degenerate models with dependent rows, each row and column in a unit of its own."""
    problem = random_lp(rng.integers(2**32), 9)
    rows, columns = (2.0 ** rng.integers(-25, 26, size) for size in problem.A.shape)
    return in_units(problem, rows, columns)


def dust(rng):
    """Fits on grids where a zero has come out as 1e-16, and lamps with Gaussian tails."""
    if rng.random() < 0.3:
        spots, lamps = np.arange(8), rng.uniform(0, 7, 6)
        light = np.exp(-((spots[:, None] - lamps) ** 2) / rng.uniform(0.8, 3))
        return model(light, rng.integers(1, 9, 6), row_lower=rng.integers(1, 5, 8))
    step = rng.choice([0.1, 0.2, 0.3])
    grid, angles = np.arange(-3 * step, 4.5 * step, step), np.arange(8) * np.pi / 4
    waves = np.c_[np.ones(8), np.cos(angles), np.sin(angles), np.cos(2 * angles)]
    X = np.vander(grid, rng.integers(2, 5)) if rng.random() < 0.6 else waves
    return fit(rng, X, rng.integers(0, 10, 8))


def trace_nutrients(rng):
    """Growth needs a trace of each nutrient, which comes in along a chain of reactions."""
    nutrients, chain = rng.integers(2, 4), rng.integers(1, 4)
    need = np.r_[1.0, rng.integers(1, 10, nutrients - 1) * power(rng, -10, -4, nutrients - 1)]
    S = np.kron(np.eye(nutrients), np.eye(chain) - np.eye(chain, k=1))
    biomass = -np.kron(need, np.eye(chain)[-1])
    upper = np.full((nutrients, chain), 1000.0)
    upper[:, 0] = need * rng.integers(0, 20, nutrients) / 8
    lower = np.r_[-1000.0 * (rng.random(upper.size) < 0.3), rng.choice([0, 0, 0.3])]
    c = np.eye(upper.size + 1)[-1]
    return model(np.c_[S, biomass], c, 0, 0, lower, np.r_[upper.ravel(), 1000], maximize=True)


def nearly_infeasible(rng):
    """Supply meets demand, or misses or passes it by as little as one part in 1e12."""
    sources, sinks = rng.integers(2, 4, 2)
    plan = rng.integers(1, 9, (sources, sinks)) * power(rng, 3, 11)
    supply, demand, unit = plan.sum(axis=1), plan.sum(axis=0), 2.0 ** rng.integers(-50, 1)
    supply[0] += rng.integers(-1, 2)
    lower, upper = np.r_[np.full(sources, -INF), demand], np.r_[supply, np.full(sinks, INF)]
    c = rng.integers(1, 9, plan.size)
    return model(_transport(sources, sinks), c, lower * unit, upper * unit)


def nearly_unbounded(rng):
    """A cycle of trades that breaks even, or gains or loses as little as one part in 1e12."""
    k, hair = rng.integers(2, 6), rng.integers(-1, 2) * 2.0 ** rng.integers(-36, -15)
    A = np.c_[np.roll(np.eye(k), 1, axis=0) - np.eye(k), -np.eye(k)[0]]
    prices = rng.integers(-5, 6, k).astype(float)
    prices[0] -= prices.sum() - hair
    return model(A, np.r_[prices, 7], row_lower=-np.eye(k)[0], row_upper=0, maximize=True)


FAMILIES = (
    offsets,
    big_m,
    forbidden_routes,
    costs,
    coefficients,
    right_hand_sides,
    mixed,
    units,
    dust,
    trace_nutrients,
    nearly_infeasible,
    nearly_unbounded,
)
