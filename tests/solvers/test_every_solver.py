import json
import subprocess

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.solvers.registry import BUILT_IN
from tests.support import COMMAND

LIBRARIES = [name for name, solver in BUILT_IN.items() if not solver.is_program]
# Maximise 3a + 2b − c + d + 1, with a range, an equation, and each kind of bound.
MODEL = lp.Problem(
    A=[[1, 1, 0, 0], [1, 0, -1, 1], [0, 1, 1, 0]],
    c=[3, 2, -0.5, 1],
    row_lower=[1, 2, -np.inf],
    row_upper=[4, 2, 9],
    lower=[0, -1, -np.inf, -np.inf],
    upper=[3, np.inf, np.inf, 1],
    offset=1,
    maximize=True,
)


@pytest.mark.parametrize("solver", LIBRARIES)
def test_x_and_y_come_in_the_users_terms(solver):
    result = lp.solve(MODEL, solver)
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(12, abs=1e-4)
    np.testing.assert_allclose(result.x, [3, 1, 2, 1], atol=1e-4)
    np.testing.assert_allclose(result.y, [2, 0.5, 0], atol=1e-4)


@pytest.mark.parametrize("solver", LIBRARIES)
def test_the_iteration_limit_is_obeyed(solver):
    result = lp.solve(lp.read("exam-3"), solver, max_iter=2)
    assert (result.status, result.verified) == ("iteration_limit", False)


def test_noise_defeats_linprog_and_not_its_elastic_form():
    noisy = add_noise(lp.read("transport-20"), 1e-5, 0)
    assert lp.solve(noisy, "linprog").status == "infeasible"
    elastic = lp.solve(noisy, "linprog-elastic")
    assert (elastic.status, elastic.verified) == ("repaired", True)


@pytest.mark.parametrize("solver", ["highs", "clarabel", "piqp"])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_rivals_farkas_vector_is_kept(solver, maximize):
    rows = {"row_lower": [9, 9, -np.inf], "row_upper": [np.inf, np.inf, 1]}
    columns = {"c": [1, 1, 1], "lower": [0] * 3, "upper": [np.inf] * 3, "maximize": maximize}
    result = lp.solve(lp.Problem(A=[[1, 2, 3], [3, 1, 2], [2, 3, 1]], **rows, **columns), solver)
    assert (result.status, result.verified) == ("infeasible", True)


@pytest.mark.parametrize("solver", ["pfmtrlp-plus", "hipo"])
def test_no_banner_of_a_library_gets_into_the_json(solver):
    done = subprocess.run([*COMMAND, "solve", "exam-1", "--solver", solver, "--json"], stdout=-1)
    assert json.loads(done.stdout)["verified"]


def test_hipo_is_an_interior_method_and_no_simplex_in_disguise():
    problem = lp.read("exam-9")
    assert lp.solve(problem, "hipo").iterations < 40 < lp.solve(problem, "highs").iterations
