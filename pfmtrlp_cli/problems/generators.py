"""Random linear programs of real kinds. Each is built around a feasible point, and is bounded."""

from itertools import product

import numpy as np
from numpy.random import Generator
from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices, Sparse, Vector
from pfmtrlp_cli.model.problem import Problem


def full_rank(rng: Generator, m: int, n: int) -> Problem:
    """The paper's Algorithm 2: density 0.2, and x and s each half full."""
    A = sparse.csc_array(rng.standard_normal((m, n)) * (rng.random((m, n)) < 0.2))
    x = rng.permutation(np.concatenate([rng.random(n // 2), np.zeros(n - n // 2)]))
    s = rng.permutation(np.concatenate([np.zeros(n // 2), rng.random(n - n // 2)]))
    y = 4 * (rng.random(m) - 0.5)
    return _around(x, A, c=A.T @ y + s)


def transport(rng: Generator, plants: int, markets: int) -> Problem:
    """Supply equals demand, so one row is redundant. Every fifth market orders nothing."""
    shipments = rng.integers(1, 10, (plants, markets)) * (np.arange(markets) % 5 > 0)
    distance = np.linalg.norm(rng.random((plants, 1, 2)) - rng.random((markets, 2)), axis=2)
    return _around(shipments.ravel(), _margins(plants, markets), c=10 * distance.ravel())


def assignment(rng: Generator, size: int) -> Problem:
    """The Birkhoff polytope: one redundant row, and very degenerate vertices."""
    costs = rng.integers(1, 100, size * size).astype(float)
    return _around(np.eye(size).ravel(), _margins(size, size), costs)


def quadratic_assignment(rng: Generator, size: int) -> Problem:
    """Adams and Johnson's relaxation, the model behind NETLIB's qap8."""
    places = rng.integers(0, 5, (size, 2))
    distance = np.abs(places[:, None] - places).sum(axis=2)
    flow = rng.integers(0, 6, (size, size))
    pairs = [p for p in product(range(size), repeat=4) if p[0] < p[2] and p[1] != p[3]]
    # For each x[i, j], the pairs that hold it sum to it over any other facility or other place.
    links: dict[tuple[int, int, str, int], list[int]] = {}
    for column, (i, j, k, m) in enumerate(pairs, size * size):
        for first, second in (((i, j), (k, m)), ((k, m), (i, j))):
            links.setdefault((*first, "facility", second[0]), []).append(column)
            links.setdefault((*first, "place", second[1]), []).append(column)
    A = sparse.lil_array((2 * size + len(links), size * size + len(pairs)))
    A[: 2 * size, : size * size] = _margins(size, size)
    for row, ((i, j, _, _), columns) in enumerate(links.items(), 2 * size):
        A[row, columns] = 1.0
        A[row, i * size + j] = -1.0
    costs = [flow[i, k] * distance[j, m] for i, j, k, m in pairs]
    x = np.concatenate([np.eye(size).ravel(), [i == j and k == m for i, j, k, m in pairs]])
    return _around(x, A, c=np.concatenate([np.zeros(size * size), costs]))


def network_flow(rng: Generator, nodes: int, commodities: int) -> Problem:
    """Flows on a ring road with short cuts. Each commodity's balances sum to zero.

    Every tenth node is a closed depot, which roads lead into but not out of. Several commodities
    share the capacity of nodes / 2 roads.
    """
    tails = np.tile(np.flatnonzero(np.arange(nodes) % 10), 4)
    heads = (tails + rng.choice([-7, -3, -2, -1, 1, 2, 3, 7], len(tails))) % nodes
    incidence = _unit_columns(tails, nodes) - _unit_columns(heads, nodes)
    flows = rng.integers(0, 8, (commodities, len(tails))) * (heads % 10 > 0)
    A = sparse.block_diag([incidence] * commodities)
    shared = nodes // 2 if commodities > 1 else 0
    capacity = sparse.hstack([sparse.eye_array(shared, len(tails))] * commodities)
    costs = rng.uniform(1, 10, flows.size)
    return _around(flows.ravel(), sparse.vstack([A, capacity]), costs, inequalities=shared)


def blending(rng: Generator, stocks: int, products: int, qualities: int) -> Problem:
    """Blend all stocks into products under quality limits, with a redundant overall balance."""
    amounts = rng.uniform(0, 5, (stocks, products))
    content = rng.uniform(0, 1, (qualities, stocks))
    limits = sparse.kron(content, sparse.eye_array(products))
    A = sparse.vstack([_margins(stocks, products), np.ones((1, amounts.size)), limits])
    costs = rng.uniform(1, 9, amounts.size)
    return _around(amounts.ravel(), A, costs, inequalities=qualities * products)


def flux_balance(rng: Generator, metabolites: int) -> Problem:
    """Irreversible reactions with bounded flux, around measured exchange rates.

    The first metabolites are cofactor pairs such as ATP and ADP, whose sums are conserved. Every
    twelfth of the others is a dead end: nothing makes it, so what uses it carries no flux.
    """
    cofactors, reactions = metabolites // 30, 2 * metabolites
    others = metabolites - 2 * cofactors
    substrate = np.arange(reactions) % others
    made = (substrate + rng.integers(1, 9, reactions)) % others
    made += made % 12 == 0
    main = _unit_columns(made % others, others) * rng.integers(1, 3, reactions)
    carried = _unit_columns(substrate * cofactors // others, cofactors)
    carried = carried * rng.integers(-1, 2, reactions)
    A = sparse.vstack([carried, -carried, main - _unit_columns(substrate, others)])
    flux = rng.uniform(0, 5, reactions) * (substrate % 12 > 0)
    return _around(flux, A, c=rng.normal(0.5, 1, reactions), upper=10.0)


def _margins(height: int, width: int) -> Sparse:
    """The row sums and then the column sums of a table of variables."""
    row, column = np.divmod(np.arange(height * width), width)
    return sparse.vstack([_unit_columns(row, height), _unit_columns(column, width)])


def _unit_columns(rows: Indices, height: int) -> Sparse:
    count = len(rows)
    return sparse.csc_array((np.ones(count), rows, np.arange(count + 1)), shape=(height, count))


def _around(
    x: Vector | Indices, A: Sparse, c: Vector, upper: float = np.inf, inequalities: int = 0
) -> Problem:
    """Equations that x meets, the last of them loosened to upper limits with a tenth to spare."""
    b = A @ x.astype(float)
    limited = np.arange(len(b)) >= len(b) - inequalities
    return Problem(
        A=A,
        c=c,
        row_lower=np.where(limited, -np.inf, b),
        row_upper=np.where(limited, 1.1 * b, b),
        lower=np.zeros(len(c)),
        upper=np.full(len(c), upper),
    )


def with_dense_columns(m: int, count: int, entries: int, transposed: bool = False) -> Problem:
    """A packing problem on a band of width two and `count` columns of this many entries."""
    rng = np.random.default_rng(0)
    rows = np.concatenate([rng.choice(m, entries, replace=False) for _ in range(count)])
    places = rows, np.arange(count).repeat(entries)
    dense = sparse.csc_array((rng.uniform(0.1, 1, len(rows)), places), shape=(m, count))
    band = sparse.diags_array(list(rng.uniform(0.5, 1, (2, m))), offsets=[0, 1], shape=(m, m + 1))
    A = sparse.hstack([band, dense], format="csc")
    A = A.T.tocsc() if transposed else A
    m, n = A.shape
    b, c = A @ rng.random(n), A.T @ rng.random(m) * rng.uniform(0.9, 1.1, n)
    none = np.full(m, -np.inf)
    return Problem(
        A=A, c=c, row_lower=none, row_upper=b, lower=0 * c, upper=c + np.inf, maximize=True
    )
