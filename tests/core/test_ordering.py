"""Orders, their trees and their counts, against elimination on a dense pattern."""

import numpy as np
import pytest
import scipy.sparse as sp

from pfmtrlp_cli.core.ordering.choice import better_order, quick_order
from pfmtrlp_cli.core.ordering.elimination import Elimination
from pfmtrlp_cli.core.ordering.graph import Graph
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Indices, Sparse


def random_pattern(seed: int) -> Sparse:
    """Normal equations or an augmented system, from nearly empty to nearly complete."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 150, 2)
    A = sp.csc_array(rng.random((m, n)) < 10 ** rng.uniform(-2.5, -0.7), dtype=float)
    return sp.csc_array(A @ A.T if seed % 2 else sp.bmat([[None, A.T], [A, None]]))


def factor_pattern(A: Sparse, order: Indices) -> np.ndarray:
    L = (A.toarray() != 0)[np.ix_(order, order)] | np.eye(len(order), dtype=bool)
    for k in range(len(order)):
        below = k + np.flatnonzero(L[k:, k])
        L[np.ix_(below, below)] = True
    return np.tril(L)


def check(A: Sparse, elimination: Elimination) -> None:
    order, parent, counts = elimination.arrays()
    assert sorted(order) == list(range(A.shape[0]))
    L = factor_pattern(A, order)
    assert counts.tolist() == L.sum(axis=0).tolist()
    assert (elimination.fill, elimination.flops) == (counts.sum(), (counts**2).sum())
    first = np.arange(len(order))
    for k in range(len(order)):
        below = np.flatnonzero(L[:, k])[1:]
        assert parent[k] == (below[0] if len(below) else -1)
        children = np.flatnonzero(parent == k)
        if len(children):
            assert [*first[children[1:]], k] == list(children + 1)
            assert counts[k - 1] == counts[children].max()
            first[k] = first[children[0]]


@pytest.mark.parametrize("seed", range(40))
def test_trees_and_counts_are_those_of_the_factor(seed: int) -> None:
    A = random_pattern(seed)
    graph, order = Graph.of(A), np.random.default_rng(seed).permutation(A.shape[0])
    given, quick = Elimination.of(graph, order), quick_order(graph, Watch())
    assert given.fill == factor_pattern(A, order).sum()
    for elimination in (given, quick, better_order(graph, given, Watch())):
        check(A, elimination)
