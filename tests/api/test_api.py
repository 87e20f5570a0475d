import numpy as np
import pytest
from scipy import optimize, sparse

import pfmtrlp_cli as lp
from tests.support import CASES, PLAIN


def arguments(seed):
    rng = np.random.default_rng(seed)
    A_ub, A_eq, x = rng.normal(size=(4, 6)), rng.normal(size=(2, 6)), rng.random(6)
    rows = {"A_ub": A_ub, "b_ub": A_ub @ x + 0.1, "A_eq": A_eq, "b_eq": A_eq @ x}
    return {"c": rng.normal(size=6), **rows, "bounds": [(None, 2), (0, None), *[(-1, 3)] * 4]}


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("form", [np.ndarray.tolist, sparse.csr_matrix, sparse.coo_array])
def test_every_field_is_scipys(seed, form):
    given = arguments(seed)
    theirs = optimize.linprog(**given)
    ours = lp.linprog(**given | {"A_ub": form(given["A_ub"]), "A_eq": form(given["A_eq"])})
    assert (ours.status, ours.success, ours.shift) == (0, True, 0)
    for field in ("x", "fun", "slack", "con"):
        np.testing.assert_allclose(ours[field], theirs[field], atol=1e-5)
    for part in ("ineqlin", "eqlin", "lower", "upper"):
        np.testing.assert_allclose(ours[part].marginals, theirs[part].marginals, atol=1e-5)
        np.testing.assert_allclose(ours[part].residual, theirs[part].residual, atol=1e-5)


@pytest.mark.parametrize(
    ("bounds", "least"),
    [(None, 0), ([], 0), ((1, None), 2), ([(1, 2)], 2), (optimize.Bounds(-1, 1), -2)],
)
def test_the_forms_of_bounds(bounds, least):
    assert lp.linprog([1, 1], bounds=bounds, method="highs").fun == pytest.approx(least, abs=1e-7)


def test_scipys_status_codes_and_the_shift():
    measured = {"c": [1], "A_eq": [[1], [1]], "b_eq": [1, 1 + 2e-5]}
    assert lp.linprog(**measured).shift == pytest.approx(1e-5, rel=0.05)
    assert (lp.linprog(**measured).status, lp.linprog(**measured, max_shift=0).status) == (0, 2)
    assert (lp.linprog([-1]).status, lp.linprog([-1]).x) == (3, None)
    assert lp.linprog(**arguments(0), options={"maxiter": 1}).status == 1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"c": [np.nan] * 6}, r"c\[0\] is nan"),
        ({"c": np.ones((2, 3))}, "c "),
        ({"A_ub": np.ones((4, 5))}, "A_ub has 5 columns"),
        ({"A_eq": np.full((2, 6), np.inf)}, "A_eq contains"),
        ({"A_eq": [[1, 2], [3]]}, "A_eq must be a rectangular"),
        ({"b_eq": [1, 2, 3]}, "b_eq must have shape"),
        ({"b_ub": None}, "b_ub must have shape"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be"),
        ({"integrality": [1] * 6}, "integrality"),
        ({"method": "magic"}, "unknown method"),
        ({"max_shift": -1}, "max_shift"),
        ({"options": {"tol": np.nan}}, "tol"),
    ],
)
def test_a_bad_argument_is_a_value_error_that_names_it(fault, cause):
    with pytest.raises(ValueError, match=cause):
        lp.linprog(**arguments(0) | fault)


def test_read_and_solve():
    result = lp.solve(lp.read(PLAIN))
    assert (result.success, result.status, result.shift) == (True, lp.Status.OPTIMAL, 0)
    assert result.objective == pytest.approx(17)


def test_read_warns_and_refuses_as_the_command_does():
    with pytest.warns(UserWarning, match="relaxed"):
        lp.read(CASES / "bound_bv.mps")
    with pytest.raises(lp.InputError, match="no such file"):
        lp.read("absent.mps")


def test_linprog_takes_an_infinite_time_limit_as_scipy_does():
    assert lp.linprog([1, 2], options={"time_limit": np.inf}).success
