"""Orders, their trees and their counts, against elimination on a dense pattern."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from pfmtrlp_cli.core.ordering.choice import better_order, quick_order
from pfmtrlp_cli.core.ordering.dissection import Dissection
from pfmtrlp_cli.core.ordering.elimination import Elimination
from pfmtrlp_cli.core.ordering.graph import Graph
from pfmtrlp_cli.core.ordering.greedy import Rule, order_by
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.model.arrays import Indices, Sparse


def random_pattern(seed: int) -> Sparse:
    """Normal equations or an augmented system, from nearly empty to nearly complete."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 150, 2)
    A = sp.csc_array(rng.random((m, n)) < 10 ** rng.uniform(-2.5, -0.7), dtype=float)
    return sp.csc_array(A @ A.T if seed % 2 else sp.bmat([[None, A.T], [A, None]]))


def from_edges(size: int, first: np.ndarray, second: np.ndarray) -> Sparse:
    A = sp.csc_array((np.ones(len(first)), (first, second)), shape=(size, size))
    return sp.csc_array(A + A.T)


def grid(*sides: int) -> Sparse:
    A = sp.csc_array((1, 1))
    for side in sides:
        A = sp.kronsum(A, from_edges(side, np.arange(side - 1), np.arange(1, side)))
    return sp.csc_array(A)


def chain_of_hubs(hubs: int, leaves: int) -> Sparse:
    """A tree, whose hubs have too few leaves each to count as dense."""
    size = hubs * (1 + leaves)
    nodes, names = np.arange(1, size), np.random.default_rng(0).permutation(size)
    return from_edges(size, names[nodes], names[np.where(nodes < hubs, nodes - 1, nodes % hubs)])


def all_orders(graph: Graph, seed: int = 0) -> list[Elimination]:
    dissection = Dissection(graph, seed, Watch())
    greedy = [order_by(graph, rule, Watch()) for rule in Rule]
    return greedy + [dissection.order(nested) for nested in (-1, 2, 2**31 - 1)]


def superlu_flops(A: Sparse) -> float:
    """With its multiple minimum degree order."""
    dominant = sp.csc_array(sp.diags(A.sum(axis=0) + 1.0) - A)
    options = {"SymmetricMode": True}
    L = splu(dominant, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).L
    return float((np.diff(L.indptr).astype(float) ** 2).sum())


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


@pytest.mark.parametrize("seed", range(20))
def test_trees_and_counts_are_those_of_the_factor(seed: int) -> None:
    A = random_pattern(seed)
    graph, order = Graph.of(A), np.random.default_rng(seed).permutation(A.shape[0])
    given = Elimination.of(graph, order)
    assert given.fill == factor_pattern(A, order).sum()
    for elimination in (given, better_order(graph, given, Watch()), *all_orders(graph, seed)):
        check(A, elimination)


@pytest.mark.parametrize("size", [0, 1, 2, 150])
@pytest.mark.parametrize("entry", [0, 1])
def test_empty_and_complete_graphs(size: int, entry: int) -> None:
    A = sp.csc_array(np.full((size, size), entry))
    graph = Graph.of(A)
    for elimination in all_orders(graph):
        check(A, better_order(graph, elimination, Watch()))


@pytest.mark.parametrize("seed", range(12))
def test_graphs_with_hubs_and_twins_are_ordered_whole(seed: int) -> None:
    rng, size = np.random.default_rng(seed), 4000
    edges = int(size * rng.uniform(0.3, 1.2))
    hubs = rng.integers(0, rng.integers(2, 20), 2 * size)
    first = np.concatenate([hubs, rng.integers(0, size, edges)])
    A = from_edges(size, first, rng.integers(0, size, len(first)))
    if seed % 3 == 0:
        A = sp.csc_array(sp.kron(A + sp.eye(size), np.ones((2, 2))))
    graph = Graph.of(A)
    for elimination in all_orders(graph, seed):
        assert Elimination.of(graph, elimination.arrays()[0]).fill == elimination.fill


@pytest.mark.parametrize("rule", Rule)
def test_a_tree_does_not_fill(rule: Rule) -> None:
    rng, nodes = np.random.default_rng(0), np.arange(1, 2000)
    graph = Graph.of(from_edges(2000, nodes, rng.integers(0, nodes)))
    assert order_by(graph, rule, Watch()).fill == 2 * 2000 - 1


@pytest.mark.parametrize(("hubs", "leaves"), [(1, 100_000), (50, 3000)])
def test_hubs_take_linear_work(hubs: int, leaves: int) -> None:
    graph = Graph.of(chain_of_hubs(hubs, leaves))
    elimination = quick_order(graph, Watch())
    assert elimination.fill < 2.001 * graph.size
    assert elimination.work < 100 * graph.entries


def test_a_nearly_complete_graph_takes_linear_work() -> None:
    upper = np.triu(np.random.default_rng(0).random((600, 600)) < 0.9)
    graph = Graph.of(from_edges(600, *np.nonzero(upper)))
    assert quick_order(graph, Watch()).work < 10 * graph.entries


def test_a_wide_band_is_not_taken_for_dense() -> None:
    places = np.random.default_rng(0).permutation(900)
    A = sp.csc_array(abs(places[:, None] - places) <= 200, dtype=float)
    graph = Graph.of(A)
    assert quick_order(graph, Watch()).fill < 1.05 * (graph.size + graph.entries / 2)


@pytest.mark.parametrize("sides", [(70, 70), (14, 14, 14)])
def test_greedy_orders_match_superlu(sides: tuple[int, ...]) -> None:
    A = grid(*sides)
    graph, theirs = Graph.of(A), superlu_flops(A)
    assert order_by(graph, Rule.DEGREE, Watch()).flops < 1.25 * theirs
    assert quick_order(graph, Watch()).flops < theirs


def test_a_cube_is_worth_dissecting_and_always_in_the_same_way() -> None:
    graph = Graph.of(grid(24, 24, 24))
    first = quick_order(graph, Watch())
    better, again = (better_order(graph, first, Watch()) for _ in range(2))
    assert better.flops < 0.9 * first.flops
    assert np.array_equal(better.arrays()[0], again.arrays()[0])


def test_a_planted_separator_goes_last() -> None:
    rng, half = np.random.default_rng(0), 1000
    first, second = rng.integers(0, half, (2, 8 * half))
    bridges = np.repeat(2 * half + np.arange(5), 20)
    first = np.concatenate([first, first + half, bridges])
    second = np.concatenate([second, second + half, rng.integers(0, 2 * half, len(bridges))])
    order = Dissection(Graph.of(from_edges(2 * half + 5, first, second)), 0, Watch()).order(1)
    assert set(order.arrays()[0][-5:]) == set(bridges)


def test_a_cheap_factor_keeps_its_first_order() -> None:
    graph = Graph.of(grid(5000))
    first = quick_order(graph, Watch())
    assert better_order(graph, first, Watch()) is first


def test_a_deadline_stops_the_search() -> None:
    graph = Graph.of(grid(200, 200))
    with pytest.raises(OutOfTimeError):
        quick_order(graph, Watch(0.0))
    with pytest.raises(OutOfTimeError):
        Dissection(graph, 0, Watch(0.0))


def test_bad_input_is_refused() -> None:
    graph = Graph.of(grid(3))
    for pattern in (np.ones((2, 3)), np.triu(np.ones((3, 3)))):
        with pytest.raises(ValueError, match="symmetric"):
            Graph.of(sp.csc_array(pattern))
    for order, message in (([0, 1, 1], "twice"), ([0, 1, 3], "outside"), ([0, 1], "3 entries")):
        with pytest.raises(ValueError, match=message):
            Elimination.of(graph, np.array(order))
    with pytest.raises(ValueError, match="not one of this graph"):
        better_order(graph, quick_order(Graph.of(grid(4)), Watch()), Watch())
    with pytest.raises(TypeError):
        quick_order(None, Watch())  # type: ignore[arg-type]
