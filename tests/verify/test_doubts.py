"""True answers are spoiled in seeded ways and in any units. None may keep its grade."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pfmtrlp_cli.model.settings import ANY_SHIFT, Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.plus.solver import solve
from pfmtrlp_cli.verify.basis import is_basis
from pfmtrlp_cli.verify.verdict import verify
from tests.exact.simplex import exact_answer
from tests.random_lps import in_units, random_lp
from tests.support import equations

SEEDS = range(150)
INF = np.inf


@cache
def solved(seed, noise=0.0):
    problem = random_lp(seed)
    problem = problem.shifted(noise * np.random.default_rng(seed).random(problem.A.shape[0]))
    return problem, solve(problem, Settings(crossover=True).with_max_shift(1e-3))


def answers(status, noise=0.0):
    for seed in SEEDS:
        problem, solution = solved(seed, noise)
        if solution.status is status:
            yield problem, solution, np.random.default_rng(seed)


def grades(problem, solution, rng):
    """As given, and in units that are up to 2⁴⁰ away. A repair's distance needs like rows."""
    m, n = problem.A.shape
    rows, columns, cost = (2.0 ** rng.integers(-20, 21, size) for size in (m, n, None))
    if solution.shift is not None:
        rows = np.full(m, 2.0 ** rng.integers(-20, 21))
    other = in_units(problem, rows, columns)
    factors = {"x": 1 / columns, "y": cost / rows, "shift": rows, "repair_certificate": 1 / rows}
    factors["certificate"] = 1 / (columns if solution.status is Status.UNBOUNDED else rows)
    given = {name: getattr(solution, name) for name in factors}
    changed = {name: factors[name] * value for name, value in given.items() if value is not None}
    claims = (problem, solution), (replace(other, c=cost * other.c), replace(solution, **changed))
    return {verify(*claim, ANY_SHIFT).evidence for claim in claims}


@pytest.mark.parametrize(
    ("status", "noise"),
    [(Status.OPTIMAL, 0), (Status.INFEASIBLE, 0), (Status.UNBOUNDED, 0), (Status.REPAIRED, 1e-5)],
)
def test_a_true_answer_is_precise_in_any_units(status, noise):
    found = [grades(*answer) for answer in answers(status, noise)]
    assert len(found) > 5
    assert set().union(*found) == {"precise"}


def nudged(values, k, share):
    return np.where(np.arange(len(values)) == k, values + share * (1 + abs(values[k])), values)


@pytest.mark.parametrize("share", [1e-10, -1e-7, 1e-2])
def test_a_moved_value_or_price_is_caught(share):
    """With its basis, a vertex is the only right answer."""
    for problem, solution, rng in answers(Status.OPTIMAL):
        for name in ("x", "y"):
            if len(values := getattr(solution, name)):
                spoiled = replace(
                    solution, **{name: nudged(values, rng.integers(len(values)), share)}
                )
                assert "precise" not in grades(problem, spoiled, rng)


@pytest.mark.parametrize("status", [Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED])
@pytest.mark.parametrize("share", [1e-9, 1.0])
def test_an_answer_to_other_data_is_precise_only_if_it_is_still_right(status, share):
    refused = 0
    for problem, solution, rng in answers(status):
        m, n = problem.A.shape
        moves = share * rng.integers(-2, 3, m + n) * (rng.random(m + n) < 0.4)
        other = replace(problem.shifted(moves[:m]), c=problem.c + moves[m:])
        if "precise" in grades(other, replace(solution, basis=None, shift=None), rng):
            truth, optimum = exact_answer(other)
            assert truth == status
            assert optimum is None or optimum == pytest.approx(
                other.objective(solution.x), abs=1e-11
            )
        else:
            refused += 1
    assert refused or status is not Status.OPTIMAL


def test_no_vector_proves_a_solvable_problem_infeasible_or_unbounded():
    """Null vectors with a little added come nearest to it."""
    for problem, solution, rng in answers(Status.OPTIMAL):
        A = problem.A.toarray()
        for status, matrix in (Status.INFEASIBLE, A.T), (Status.UNBOUNDED, A):
            if A.size:
                null = np.linalg.svd(matrix)[2][-1]
                for vector in (null + e * rng.normal(size=len(null)) for e in (0, 1e-14, 1e-8, 1)):
                    claim = Solution(status=status, x=solution.x, certificate=vector)
                    assert grades(problem, claim, rng) == {None}


def test_a_repair_that_is_not_needed_or_too_long_is_caught():
    for problem, solution, rng in answers(Status.OPTIMAL):
        assert "precise" not in grades(problem, replace(solution, status=Status.REPAIRED), rng)
    for problem, solution, rng in answers(Status.REPAIRED, 1e-5):
        for claim in (
            replace(solution, repair_certificate=None),
            replace(solution, repair_certificate=None, status=Status.OPTIMAL),
        ):
            assert "precise" not in grades(problem, claim, rng)
        farther = problem.shifted(-0.1 * solution.shift)
        claim = replace(solution, shift=1.1 * solution.shift, repair_certificate=None)
        assert "precise" not in grades(farther, claim, rng)


@pytest.mark.parametrize(
    ("stretch", "grade"), [(0, "precise"), (0.3, "precise"), (0.4, "tolerance")]
)
def test_a_repair_may_be_seven_percent_longer_than_its_bound(stretch, grade):
    meters, move = equations([[1], [1]], [1, 1 + 2e-5], [1]), 1e-5 * (1 + stretch)
    claim = {"x": [1 + move], "y": [1, 0], "shift": [move, move - 2e-5]}
    solution = Solution(status="repaired", **claim, repair_certificate=[-1, 1])
    assert verify(meters, solution, Settings()).evidence == grade


def test_a_repair_may_not_call_itself_optimal():
    for problem, solution, rng in answers(Status.REPAIRED, 1e-5):
        assert "precise" not in grades(problem, replace(solution, status=Status.OPTIMAL), rng)


def test_the_last_digits_of_b_may_not_buy_a_better_objective():
    problem = equations([[1, -1]], [1], [1, -1], lower=2.0**20)
    claim = {"x": [2**20 + 1 - 2**-14, 2**20], "y": [1], "shift": [-(2**-14)]}
    solution = Solution(status="optimal", **claim, basis=np.array([True, False, False]))
    assert verify(problem, solution, ANY_SHIFT).evidence == "tolerance"


def test_a_basis_must_be_one():
    for problem, solution, rng in answers(Status.OPTIMAL):
        basis = solution.basis
        assert grades(problem, replace(solution, basis=np.append(basis, False)), rng) == {None}
        flipped = basis ^ (np.arange(len(basis)) == rng.integers(len(basis)))
        assert "precise" not in grades(problem, replace(solution, basis=flipped), rng)


@pytest.mark.parametrize(("seed", "size"), [*((s, 12) for s in range(8)), (0, 300), (1, 300)])
def test_a_basis_is_singular_where_its_rank_says_so(seed, size):
    rng = np.random.default_rng(seed)
    for is_dependent in [False, True] * (10 if size < 100 else 1):
        A = rng.integers(-3, 4, (size, size)) * (rng.random((size, size)) < 3 / size) + 4 * np.eye(
            size
        )
        if is_dependent:
            A[:, 0] = 3 * A[:, 1] - A[:, 2]
        columns = rng.random(size) < (1 if size > 100 else 0.9)
        rows = rng.permutation(~columns) if rng.random() < 0.3 else ~columns
        is_regular = np.linalg.matrix_rank(np.c_[A[:, columns], np.eye(size)[:, rows]]) == size
        problem = in_units(equations(A, *np.zeros((2, size))), *10 ** rng.uniform(-9, 9, (2, size)))
        assert is_basis(problem.A, np.r_[columns, rows]) == is_regular


def test_huge_prices_do_not_hide_a_worse_assignment():
    A = [[1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 0], [0, 1, 0, 1]]
    problem, y = equations(A, np.ones(4), [3, 1, 1, 3]), np.array([3, 3, 0, 0.0])
    claim = Solution(status="optimal", x=[1, 0, 0, 1], y=y + 1e15 * np.array([1, 1, -1, -1]))
    assert verify(problem, claim, Settings()).evidence != "precise"


def test_a_tiny_coefficient_is_not_zero():
    feasible = replace(equations([[1, -1e-9]], [-1], [0, 0]), row_lower=[-INF])
    bounded = replace(equations([[1e-9]], [1], [-1]), row_lower=[-INF])
    for problem, claim in (
        (feasible, Solution(status="infeasible", certificate=[-1])),
        (bounded, Solution(status="unbounded", x=[0], certificate=[1])),
    ):
        assert verify(problem, claim, Settings()).evidence is None


def test_a_certificate_with_negligible_entries_is_within_tolerance():
    problem = equations([[1, 1, 0], [0, 1, 1]], [-1, 1], [0, 0, 0])
    verdict = verify(problem, Solution(status="infeasible", certificate=[-1, 1e-9]), Settings())
    assert verdict.evidence == "tolerance"
    assert "column 'C3'" in verdict.doubts[0]
