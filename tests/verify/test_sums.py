"""The verifier's compiled sums, beside exact arithmetic and on arrays of every kind."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.core.errors import point_errors
from pfmtrlp_cli.model.dust import drop_dust
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.products import (
    precise_column_sums,
    precise_row_sums,
    reduced_costs,
    row_sums,
    statuses,
)
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.verify.certificates import judge_farkas, judge_ray
from pfmtrlp_cli.verify.nucleus import nucleus
from pfmtrlp_cli.verify.precise import own_errors
from pfmtrlp_cli.verify.tolerance import measure
from pfmtrlp_cli.verify.verdict import verify
from tests.random_lps import random_lp
from tests.support import equations

FIELDS = ("c", "row_lower", "row_upper", "lower", "upper")


def small():
    """x = (1, 0, 1) and y = (1, 1) are optimal."""
    return equations([[1, 1, 0], [0, 1, 1]], [1, 1], [1, 3, 1], upper=5.0)


def every_sum(x, y):
    """Each function that reads a whole problem, for these x and y."""
    basis = np.arange(len(x) + len(y)) % 2 == 0
    return [
        lambda problem: repr(measure(problem, x, y, y)),
        lambda problem: own_errors(problem, x, y, y, basis).objective_doubt,
        lambda problem: point_errors(problem, x, y),
        lambda problem: nucleus(problem.A, basis),
        lambda problem: precise_column_sums(problem.A, y),
        lambda problem: farkas_terms(problem, y),
        lambda problem: precise_row_sums(problem.A, x),
        lambda problem: reduced_costs(problem, y, basis),
        lambda problem: statuses(problem, basis, x, y),
    ]


def strided(values):
    return np.repeat(values, 2)[::2]


def read_only(values):
    return np.frombuffer(values.tobytes(), values.dtype)


def misaligned(values):
    return np.frombuffer(b"\0" + values.tobytes(), values.dtype, offset=1)


def byte_swapped(values):
    return values.astype(values.dtype.newbyteorder())


@pytest.mark.parametrize("layout", [strided, read_only, misaligned, byte_swapped])
@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_the_layout_of_an_array_does_not_matter(layout, index_type):
    problem, other = small(), small()
    x, y = np.array([0.5, 0.25, 2.0]), np.array([1.5, -1.0])
    for name in FIELDS:
        vars(other)[name] = layout(getattr(problem, name))
    other.A.data = layout(problem.A.data)
    other.A.indices = layout(problem.A.indices.astype(index_type))
    other.A.indptr = layout(problem.A.indptr.astype(index_type))
    for plain, odd in zip(every_sum(x, y), every_sum(layout(x), layout(y)), strict=True):
        np.testing.assert_equal(odd(other), plain(problem))


@pytest.mark.parametrize(
    ("part", "values"),
    [
        ("indices", np.array([0, 0, 2, 1], np.int32)),
        ("indices", np.array([0, 0, -1, 1], np.int32)),
        ("indices", np.array([0, 0, 2**32, 1])),
        ("indices", np.array([0, 0, 1])),
        ("indptr", np.array([0, 9, 3, 4])),
        ("indptr", np.array([-1, 1, 3, 4])),
        ("indptr", np.array([0, 1, 3, 5])),
        ("indptr", np.array([0, 1, 4])),
        ("data", np.ones(3)),
        ("data", np.ones((4, 0))),
    ],
)
def test_a_damaged_matrix_is_refused(part, values):
    problem = small()
    setattr(problem.A, part, values)
    for function in [*every_sum(np.ones(3), np.ones(2)), drop_dust, lambda p: natural_units(p.A)]:
        with pytest.raises(InputError, match=r"A\."):
            function(problem)


def test_a_vector_of_the_wrong_size_is_refused():
    for function in every_sum(np.ones(2), np.ones(1)):
        with pytest.raises(InputError, match="must have shape"):
            function(small())
    for name in FIELDS:
        problem = small()
        vars(problem)[name] = np.ones(1)
        with pytest.raises(InputError, match=f"{name} must have shape"):
            measure(problem, np.ones(3), np.ones(2))


@pytest.mark.parametrize("basis", [None, np.array([True, False, True, False, False])])
def test_nan_anywhere_fails(basis):
    def is_verified(spoilt=None, k=0):
        problem, x, y, shift = small(), np.array([1.0, 0, 1]), np.ones(2), np.zeros(2)
        arrays = [problem.A.data, *(getattr(problem, name) for name in FIELDS), x, y, shift]
        if spoilt is not None:
            arrays[spoilt][k] = np.nan
        solution = Solution(status="optimal", x=x, y=y, shift=shift, basis=basis)
        return verify(problem, solution, Settings()).verified

    assert is_verified()
    assert not [(array, k) for array in range(9) for k in (0, 1, -1) if is_verified(array, k)]


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_a_proof_must_be_finite(value):
    infeasible = equations([[1, 1], [0, 0]], [-1, 0], [0, 0])
    assert judge_farkas(infeasible, np.array([-1.0, 0])).bound == pytest.approx(1)
    assert judge_farkas(infeasible, np.array([-1.0, value])).bound == 0
    unbounded = equations([[1, -1, 0]], [0], [-1, 0, 0], lower=-np.inf)
    assert judge_ray(unbounded, np.array([1.0, 1, 0])).evidence
    assert not judge_ray(unbounded, np.array([1.0, 1, value])).evidence


def test_terms_that_underflow_prove_nothing():
    assert judge_farkas(equations([[1e-9]], [1], [0]), np.array([1e-320])).bound == 0


@pytest.mark.parametrize("seed", range(20))
def test_the_products_are_scipys(seed):
    problem, random = random_lp(seed), np.random.default_rng(seed)
    y, x = (random.normal(size=size) for size in problem.A.shape)
    np.testing.assert_allclose(row_sums(problem.A, x), [problem.A @ x, abs(problem.A) @ abs(x)])
    np.testing.assert_allclose(reduced_costs(problem, y), problem.c - problem.A.T @ y)


@pytest.mark.parametrize("seed", range(5))
def test_sums_that_cancel_are_exact(seed):
    random = np.random.default_rng(seed)
    a, y = random.normal(size=(2, 50)) * 10.0 ** random.integers(-3, 4, (2, 50))
    a[-1] = -(a[:-1] @ y[:-1]) / y[-1]
    exact = float(sum(Fraction(p) * Fraction(q) for p, q in zip(a, y, strict=True)))
    weights, _ = farkas_terms(equations(a[:, None], np.zeros(50), [0]), y, 0.0)
    assert -weights[-1] == pytest.approx(exact, rel=1e-10, abs=0)


def test_natural_units_undo_a_scaling_whatever_the_dust():
    rows, columns = 10.0 ** np.random.default_rng(0).uniform(-2, 2, (2, 6))
    A = np.outer(rows, columns)
    A[0, 0] = 1e-20
    row_units, column_units = natural_units(sparse.csc_array(A))
    np.testing.assert_allclose((A * column_units / row_units[:, None]).ravel()[1:], 1, rtol=1e-6)


def test_only_dust_is_dropped():
    problem = equations([[1, 6e-17], [1, 1]], [1, 1], [0, 0])
    assert drop_dust(problem).A.toarray().tolist() == [[1, 0], [1, 1]]
    in_small_units = replace(problem, A=[[1, 6e-17], [1, 6e-17]])
    assert drop_dust(in_small_units) is in_small_units
