"""A rival is never scored down for what our adapter fails to ask of it."""

from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.solvers.peers.completion import completed
from tests.random_lps import random_lp, truth

PEERS = ["highs", "highs-ipx", "hipo", "clarabel", "piqp"]
MODEL = lp.Problem(
    A=[[1, 1]], c=[1, 2], row_lower=[1], row_upper=[np.inf], lower=[0, 0], upper=[np.inf] * 2
)
NO_COLUMNS = replace(MODEL, A=np.zeros((1, 0)), c=[], lower=[], upper=[], column_names=())
CASES = {
    "unbounded": (replace(MODEL, maximize=True), "unbounded"),
    "no columns": (replace(NO_COLUMNS, row_lower=[-1], maximize=True), "optimal"),
    "no columns, and a row that 0 misses": (NO_COLUMNS, "infeasible"),
    "no entries": (replace(MODEL, A=[[0, 0]]), "infeasible"),
    "no entries, and a ray": (replace(MODEL, A=[[0, 0]], row_lower=[0], c=[1, -1]), "unbounded"),
    "a ray and no point": (replace(MODEL, A=[[-1, 0]], c=[1, -1]), "infeasible"),
    "crossed bounds": (replace(MODEL, upper=[-1, 5]), "infeasible"),
}


@pytest.mark.parametrize("solver", PEERS)
@pytest.mark.parametrize("case", CASES)
def test_a_right_claim_has_evidence(solver, case):
    problem, status = CASES[case]
    result = lp.solve(problem, solver)
    assert (result.status, result.verified) == (status, True)


@pytest.mark.parametrize("solver", PEERS)
def test_random_models_of_every_status(solver):
    for problem in map(random_lp, range(25)):
        result = lp.solve(problem, solver)
        assert (result.status, result.verified) == (truth(problem)[0], True)


@pytest.mark.parametrize("solver", [*PEERS, "linprog", "linprog-elastic"])
def test_a_limit_on_iterations_beyond_32_bits(solver):
    assert lp.solve(MODEL, solver, max_iter=10**10).success


def test_a_second_solve_has_only_the_time_that_is_left():
    limits = []

    def rival(problem, settings):
        limits.append(settings.time_limit)
        return lp.Solution(status="unbounded", certificate=[1, 0])

    completed(rival, MODEL, lp.Settings(time_limit=100))
    assert limits[0] == 100 > limits[1]
