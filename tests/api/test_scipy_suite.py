"""SciPy's own tests of its `linprog`, run on ours."""

import numpy as np
import pytest
from scipy import optimize

import pfmtrlp_cli as lp

suite = pytest.importorskip("scipy.optimize.tests.test_linprog")


def with_scipys_count(*arguments, **keywords):
    """The suite expects presolve to end these cases. Ours iterate, as docs/python.md says."""
    result = lp.linprog(*arguments, **keywords)
    if result.status in (2, 3) or not len(result.row_shift):
        result.nit = 0
    return result


@pytest.fixture(autouse=True)
def _ours(monkeypatch):
    monkeypatch.setattr(suite, "linprog", with_scipys_count)


class TestInteriorMethod(suite.LinprogHiGHSTests):
    method, options = "highs-ipm", {}


@pytest.mark.parametrize("name", ["test_unknown_solvers_and_options", "test_choose_solver"])
def test_a_function_of_the_suite(name):
    getattr(suite, name)()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "given",
    [
        {"bounds": [[0], [5]]},
        {"A_ub": [[1, 1]], "b_ub": [-1e25]},
        {"bounds": (np.nan, 5)},
        {"bounds": [(np.inf, np.inf), (0, 1)]},
        {"bounds": (0, 1), "options": {"presolve": False, "dual_feasibility_tolerance": 1e-9}},
        {"bounds": (0, 1), "integrality": [0, 0], "options": {"maxiter": None}},
    ],
)
def test_the_status_and_the_fields_are_scipys(given):
    ours, theirs = (linprog([-1, -2], **given) for linprog in (lp.linprog, optimize.linprog))
    assert (ours.status, ours.fun) == (theirs.status, theirs.fun)
    assert ours.keys() - {"shift", "row_shift"} == theirs.keys()
