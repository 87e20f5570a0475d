"""Seeded models with readings, and Clarabel's answer to them."""

import numpy as np
from scipy import sparse

import pfmtrlp_cli as lp


def random_case(seed, orders=8):
    """Redundant balances, inequalities and bounds that bind, with sigmas over `orders` orders."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 30))
    m = int(rng.integers(2, n + 3))
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.3).astype(float)
    A[-1] = A[0] + A[1] if m > 3 else A[-1]
    truth = rng.integers(1, 200, n) * (rng.random(n) < 0.8).astype(float)
    lower = np.where(rng.random(n) < 0.15, -np.inf, 0.0)
    upper = np.where(rng.random(n) < 0.3, truth + rng.choice([0, 50], n), np.inf)
    b, side = A @ truth, rng.choice(3, m, p=[0.6, 0.2, 0.2])
    room = rng.choice([0, 20], m)
    row_lower = np.where(side == 1, -np.inf, b - room * (side == 2))
    row_upper = np.where(side == 2, np.inf, b + room * (side == 1))
    c = A.T @ (rng.normal(size=m) * (side == 0)) + rng.random(n) * (lower == 0)
    problem = lp.Problem(
        A=A, c=c, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper
    )
    names, values = problem.row_names + problem.column_names, np.concatenate([b, truth])
    measured = {}
    for k in rng.permutation(m + n)[: rng.integers(2, m + n)]:
        sigma = 10 ** (2 - orders * rng.random())
        measured[names[k]] = (values[k] + sigma * rng.normal(), sigma)
    return problem, measured, truth


def least_chi_square(problem, measured, origin=None):
    """By Clarabel, in the variables x − origin and shift / sigma. None if it gives no answer."""
    import clarabel

    (m, n), k = problem.A.shape, len(measured)
    names = {name: i for i, name in enumerate(problem.row_names + problem.column_names)}
    M = sparse.vstack([problem.A, sparse.eye_array(n), sparse.eye_array(n)]).tocsr()
    lower = np.concatenate([problem.row_lower, problem.lower, np.full(n, -np.inf)])
    upper = np.concatenate([problem.row_upper, problem.upper, np.full(n, np.inf)])
    at = np.array([names[name] + n * (names[name] >= m) for name in measured])
    values, sigmas = np.array(list(measured.values())).T
    lower[at] = np.where((at >= m) | np.isfinite(lower[at]), values, -np.inf)
    upper[at] = np.where((at >= m) | np.isfinite(upper[at]), values, np.inf)
    if origin is not None:
        lower, upper = lower - M @ origin, upper - M @ origin
    moves = sparse.csr_array((-sigmas, (at, np.arange(k))), shape=(len(lower), k))
    M = sparse.hstack([M, moves]).tocsr()
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-12
    found = clarabel.DefaultSolver(
        sparse.diags_array(np.repeat([0.0, 2.0], [n, k])).tocsc(),
        np.zeros(n + k),
        sparse.vstack([M[equal], M[below], -M[above]]).tocsc(),
        np.concatenate([upper[equal], upper[below], -lower[above]]),
        [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(below.sum() + above.sum())],
        settings,
    ).solve()
    return found.obj_val if str(found.status) == "Solved" else None


def network_case(streams, seed=0):
    """A plant with short pipes, two for each node. Half have a meter, good to 1 to 3%.

    Returns the model, the readings, and a meter between two nodes whose pipes are all measured.
    """
    rng = np.random.default_rng(seed)
    nodes, side = streams // 2, int(np.sqrt(streams // 2))
    tails = np.tile(np.arange(nodes), 2)
    heads = (tails + rng.choice([1, 2, side - 1, side, side + 1], streams)) % nodes
    ends = np.concatenate([tails, heads]), np.tile(np.arange(streams), 2)
    A = sparse.csc_array((np.repeat([-1.0, 1.0], streams), ends), shape=(nodes, streams))
    flows = rng.integers(10, 100, streams).astype(float)
    problem = lp.Problem(
        A=A,
        c=rng.uniform(1, 10, streams),
        row_lower=A @ flows,
        row_upper=A @ flows,
        lower=np.zeros(streams),
        upper=np.full(streams, np.inf),
    )
    has_meter = rng.permutation(streams) < streams // 2
    sigmas = flows * rng.uniform(0.01, 0.03, streams)
    values = flows + sigmas * rng.normal(size=streams)
    measured = {problem.column_names[j]: (values[j], sigmas[j]) for j in np.flatnonzero(has_meter)}
    is_closed = abs(A) @ ~has_meter == 0
    share = sigmas**2 / (abs(A).T @ (abs(A) @ sigmas**2))
    checked = np.argmax(share * (is_closed[tails] & is_closed[heads]))
    return problem, measured, problem.column_names[checked]


def table_case(side, seed=0, faults=1):
    """A square table whose totals are exact and whose cells are read to 5 or 20%.

    Returns the model, the readings, and the cells that read ten times too high.
    """
    rng = np.random.default_rng(seed)
    cells = np.ceil(rng.lognormal(4, 1, side * side))
    eye, ones = sparse.eye_array(side), np.ones((1, side))
    A = sparse.vstack([sparse.kron(eye, ones), sparse.kron(ones, eye)])
    problem = lp.Problem(
        A=A,
        c=np.zeros(len(cells)),
        row_lower=A @ cells,
        row_upper=A @ cells,
        lower=np.zeros(len(cells)),
        upper=np.full(len(cells), np.inf),
    )
    sigmas = cells * rng.choice([0.05, 0.2], len(cells))
    values = cells + sigmas * rng.normal(size=len(cells))
    wrong = rng.choice(np.flatnonzero(cells > np.median(cells)), faults, replace=False)
    values[wrong] *= 10
    measured = dict(zip(problem.column_names, zip(values, sigmas, strict=True), strict=True))
    return problem, measured, [problem.column_names[j] for j in wrong]
