"""The prover against a tableau in fractions, and the checker against spoiled proofs."""

import time
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model.exact import Proof, Rationals, decimal, written
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.exact.effort import Effort
from pfmtrlp_cli.solvers.exact.lifting import System
from pfmtrlp_cli.solvers.exact.prover import prove
from pfmtrlp_cli.solvers.plus.solver import solve
from pfmtrlp_cli.verify.exact import check
from tests.exact.families import FAMILIES, INF, model
from tests.exact.simplex import exact_answer
from tests.random_lps import random_lp

HAIR = Fraction(1, 10**40)


def slack_basis(problem):
    m, n = problem.A.shape
    return Solution(status=Status.STALLED, x=np.zeros(n), basis=np.arange(n + m) >= n)


def false_claim(problem):
    m, n = problem.A.shape
    status, size = (Status.INFEASIBLE, m) if n % 2 else (Status.UNBOUNDED, n)
    return Solution(status=status, certificate=np.arange(size) % 3 - 1)


STARTS = {
    "vertex": lambda problem: solve(problem, Settings(crossover=True)),
    "interior": lambda problem: solve(problem, Settings()),
    "slack basis": slack_basis,
    "false claim": false_claim,
}


def assert_is_the_truth(problem, solution):
    proof = prove(problem, solution, Effort())
    found = check(problem, proof)
    assert not found.faults
    assert (proof.status, found.objective) == exact_answer(problem, as_decimals=True)


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("family", FAMILIES)
def test_badly_scaled_models(family, start):
    for seed in range(5):
        problem = family(np.random.default_rng(seed))
        assert_is_the_truth(problem, STARTS[start](problem))


@pytest.mark.parametrize("start", STARTS)
def test_degenerate_models(start):
    for seed in range(60):
        problem = random_lp(seed)
        assert_is_the_truth(problem, STARTS[start](problem))


def test_a_singular_basis_is_mended():
    problem = model([[1, 2, 1], [2, 4, 1]], [-1, -1, -1], row_upper=[3, 5])
    basis = np.array([True, True, False, False, False])
    assert_is_the_truth(problem, Solution(status=Status.OPTIMAL, x=np.zeros(3), basis=basis))


def test_the_hilbert_matrix_is_solved_exactly():
    size, scale = 25, int(np.lcm.reduce(np.arange(1, 50, dtype=object)))
    columns = [[(i, scale // (i + j + 1)) for i in range(size)] for j in range(size)]
    x = System(columns, Effort()).solve(Rationals([scale] * size)).fractions()
    assert sum(x) == size**2  # the sum of the inverse's entries


@pytest.mark.parametrize("crossover", [True, False])
def test_a_repair_stays_close_to_the_reported_one(crossover):
    repaired = 0
    for seed in range(60):
        problem = add_noise(random_lp(seed), 1e-5, seed)
        solution = solve(problem, Settings(crossover=crossover).with_max_shift(1e-3))
        if solution.status is Status.REPAIRED:
            proof = prove(problem, solution, Effort(), 1e-3)
            found = check(problem, proof, 1e-3)
            assert (proof.status, found.faults) == (Status.REPAIRED, ())
            assert float(found.objective) == pytest.approx(problem.objective(solution.x), abs=1e-4)
            repaired += 1
    assert repaired > 5


def test_the_least_repair_is_found_without_a_hint():
    problem = model([[1], [1], [1], [1]], [1], [1, 2, 6, -INF], [1, 2, 6, 9])
    proof = prove(problem, slack_basis(problem), Effort(), 3.0)
    assert proof.shift.fractions() == [2, 1, -3, 0]
    assert check(problem, proof, 3.0).squared_distance_bound == 14
    assert prove(problem, slack_basis(problem), Effort(), 2.9).status is Status.INFEASIBLE


def test_the_deadline_holds():
    problem = random_lp(1)
    with pytest.raises(OutOfTimeError):
        prove(problem, slack_basis(problem), Effort(time.monotonic()))


def test_numbers_are_read_as_decimals_and_written_at_any_length():
    assert decimal(0.1) + decimal(0.2) == decimal(0.3)
    assert written(Fraction(-406659, 875)) == "-406659/875"
    assert written(Fraction(10**5000)) == "1" + "0" * 5000


def vector(*values):
    return Rationals.of(map(Fraction, values))


OPTIMAL = (
    model([[0.1, 0.3], [1, -1]], [1, 2], [0.7, 0], [INF, 0], offset=0.1),
    Proof(status=Status.OPTIMAL, x=vector("7/4", "7/4"), y=vector("15/2", "1/4")),
)
INFEASIBLE = (
    model([[0.1], [0.3]], [1], [1, -INF], [INF, 2], lower=-INF),
    Proof(status=Status.INFEASIBLE, farkas=vector(3, -1)),
)
UNBOUNDED = (
    model([[0.1, -0.3]], [1, 0], 1, 1, maximize=True),
    Proof(status=Status.UNBOUNDED, x=vector(10, 0), ray=vector(3, 1)),
)
REPAIRED = (
    model([[1], [1]], [1], [1, 2], [1, 2]),
    Proof(
        status=Status.REPAIRED,
        x=vector("3/2"),
        y=vector(1, 0),
        shift=vector("1/2", "-1/2"),
        farkas=vector(-1, 1),
    ),
)


def spoiled(proof):
    for status in set(Status) - {proof.status}:
        yield replace(proof, status=status)
    for name in ("x", "y", "shift", "farkas", "ray"):
        if (given := getattr(proof, name)) is None:
            continue
        values = given.fractions()
        yield replace(proof, **{name: None})
        yield replace(proof, **{name: vector(*values, 0)})
        yield replace(proof, **{name: vector(*[0] * len(values))})
        yield replace(proof, **{name: Rationals(given.numerators, -given.denominator)})
        yield replace(proof, **{name: Rationals([*map(float, given.numerators)], 1)})
        for k in range(len(values)):
            yield replace(proof, **{name: vector(*values[:k], values[k] + HAIR, *values[k + 1 :])})


@pytest.mark.parametrize(("problem", "proof"), [OPTIMAL, INFEASIBLE, UNBOUNDED, REPAIRED])
def test_a_spoiled_proof_is_refused(problem, proof):
    assert not check(problem, proof, 1.0).faults
    for other in spoiled(proof):
        found = check(problem, other, 1.0)
        assert found.faults, other
        assert found.objective is None


def test_the_objective_has_its_constant_and_its_sense():
    problem, proof = OPTIMAL
    assert check(problem, proof).objective == Fraction("5.35")
    assert check(replace(problem, maximize=True), proof).faults
    assert check(replace(UNBOUNDED[0], maximize=False), UNBOUNDED[1]).faults


def test_a_repair_must_be_short_and_allowed():
    problem, proof = REPAIRED
    assert check(problem, proof, 0.4).faults == ("the shift exceeds 0.4",)
    for move, is_short in ((Fraction("0.69"), True), (Fraction("0.7"), False)):
        other = replace(proof, x=vector(1 + move), shift=vector(move, move - 1))
        assert (not check(problem, other, 1.0).faults) == is_short


def test_a_margin_of_zero_proves_nothing():
    problem, proof = INFEASIBLE
    assert check(replace(problem, row_upper=[INF, 3]), proof).faults
