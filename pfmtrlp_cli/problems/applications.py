"""Models of common kinds, at any size. Each gets about the number of columns asked for."""

import math

import numpy as np
from numpy.random import Generator
from scipy import sparse

from pfmtrlp_cli.model.arrays import Sparse, Vector
from pfmtrlp_cli.model.problem import Problem


def inventory(rng: Generator, columns: int) -> Problem:
    """Fifty products share one plant. Each is made or stored, period by period."""
    products, periods = 50, columns // 100
    count, each = products * periods, sparse.eye_array(products)
    stock = sparse.kron(sparse.eye_array(periods, k=-1) - sparse.eye_array(periods), each)
    hours = rng.uniform(0.5, 2, products)
    plant = sparse.kron(sparse.eye_array(periods), hours[None, :])
    demand = rng.uniform(0, 20, count)
    capacity = np.full(periods, 11 * hours.sum())
    capacity[0] *= 10
    A = sparse.block_array([[sparse.eye_array(count), stock], [plant, None]])
    c = np.append(rng.uniform(5, 10, count), rng.uniform(0.1, 1, count))
    return _model(A, c, np.append(demand, np.full(periods, -np.inf)), np.append(demand, capacity))


def grid_flow(rng: Generator, columns: int) -> Problem:
    """The cheapest flow on a square grid, with a capacity in each direction of each link."""
    side = math.isqrt(columns // 4)
    step = sparse.eye_array(side, side - 1) - sparse.eye_array(side, side - 1, k=-1)
    line = sparse.eye_array(side)
    links = sparse.hstack([sparse.kron(line, step), sparse.kron(step, line)])
    A = sparse.hstack([links, -links])
    capacity = rng.integers(5, 30, A.shape[1]).astype(float)
    supply = A @ np.floor(capacity * rng.random(A.shape[1]))
    return _model(A, rng.uniform(1, 10, A.shape[1]), supply, supply, upper=capacity)


def quantile_regression(rng: Generator, columns: int) -> Problem:
    """The ninth decile, on 20 features, with a column for each positive and negative residual."""
    X, target = _observations(rng, columns // 2)
    (m, k), unit = X.shape, sparse.eye_array(len(X))
    c, lower = np.repeat([0, 0.9, 0.1], [k, m, m]), np.repeat([-np.inf, 0], [k, 2 * m])
    return _model(sparse.hstack([X, unit, -unit]), c, target, target, lower=lower)


def l1_regression(rng: Generator, columns: int) -> Problem:
    """Least absolute deviations, on 20 features, with two inequalities for each observation."""
    X, target = _observations(rng, columns)
    (m, k), unit = X.shape, sparse.eye_array(len(X))
    A, lower = sparse.block_array([[X, unit], [-X, unit]]), np.repeat([-np.inf, 0], [k, m])
    c = np.repeat([0.0, 1.0], [k, m])
    return _model(A, c, np.append(target, -target), np.full(2 * m, np.inf), lower=lower)


def shipping(rng: Generator, columns: int) -> Problem:
    """Transport between points in a square, from each of some plants to each of more markets."""
    plants = math.isqrt(columns // 4)
    markets = columns // plants
    offsets = rng.random((plants, 1, 2)) - rng.random((markets, 2))
    leaving = sparse.kron(sparse.eye_array(plants), np.ones((1, markets)))
    arriving = sparse.kron(np.ones((1, plants)), sparse.eye_array(markets))
    demand, supply = rng.uniform(1, 10, markets), rng.uniform(1, 2, plants)
    supply *= 1.1 * demand.sum() / supply.sum()
    lower, upper = np.append(0 * supply - np.inf, demand), np.append(supply, demand + np.inf)
    A = sparse.vstack([leaving, arriving])
    return _model(A, np.linalg.norm(offsets, axis=2).ravel(), lower, upper)


def two_stage(rng: Generator, columns: int) -> Problem:
    """Ten plants are sized first. In each scenario they then serve nine markets, or pay a fine."""
    plants, markets, scenarios = 10, 9, columns // 99
    leaving = sparse.kron(sparse.eye_array(plants), np.ones((1, markets)))
    arriving = sparse.kron(np.ones((1, plants)), sparse.eye_array(markets))
    recourse = sparse.block_array([[-leaving, None], [arriving, sparse.eye_array(markets)]])
    sizes = sparse.kron(np.ones((scenarios, 1)), sparse.eye_array(plants + markets, plants))
    A = sparse.hstack([sizes, sparse.kron(sparse.eye_array(scenarios), recourse)])
    costs = np.append(rng.uniform(1, 10, plants * markets), np.full(markets, 50.0)) / scenarios
    c = np.append(rng.uniform(5, 15, plants), np.tile(costs, scenarios))
    demand = np.hstack([np.zeros((scenarios, plants)), rng.uniform(10, 50, (scenarios, markets))])
    return _model(A, c, demand.ravel(), np.full(demand.size, np.inf))


def set_cover(rng: Generator, columns: int) -> Problem:
    """Each set covers five random rows, so that the factor of A D Aᵀ is dense."""
    m = columns // 10
    A = _scattered(rng, m, columns, 5).sign()
    costs = rng.integers(1, 100, columns).astype(float)
    return _model(A, costs, np.ones(m), np.full(m, np.inf))


def packing(rng: Generator, columns: int) -> Problem:
    """Nearly two random rows for each column. The factor is dense, and few rows bind."""
    m = 9 * columns // 5
    A = _scattered(rng, columns, m, 4).T
    A.data *= rng.uniform(0.1, 1, A.nnz)
    limits, upper = rng.uniform(1, 4, m), np.ones(columns)
    return _model(A, -rng.random(columns), np.full(m, -np.inf), limits, upper=upper)


def _observations(rng: Generator, count: int) -> tuple[Vector, Vector]:
    X = np.column_stack([np.ones(count), rng.normal(size=(count, 19))])
    return X, X @ rng.normal(size=20) + rng.standard_t(3, count)


def _scattered(rng: Generator, m: int, n: int, per_column: int) -> Sparse:
    places = rng.integers(m, size=n * per_column), np.arange(n).repeat(per_column)
    return sparse.csc_array((np.ones(n * per_column), places), shape=(m, n))


def _model(
    A: Sparse,
    c: Vector,
    row_lower: Vector,
    row_upper: Vector,
    lower: Vector | None = None,
    upper: Vector | None = None,
) -> Problem:
    return Problem(
        A=A,
        c=c,
        row_lower=row_lower,
        row_upper=row_upper,
        lower=np.zeros(len(c)) if lower is None else lower,
        upper=np.full(len(c), np.inf) if upper is None else upper,
    )
