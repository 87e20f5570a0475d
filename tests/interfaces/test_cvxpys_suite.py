"""The linear programs that CVXPY ships to test every solver, with ours."""

import pytest

from tests.support import tool

shipped = tool("cvxpy.tests.solver_test_helpers")
PFMTRLP = tool("pfmtrlp_cli.interfaces.cvxpy").PFMTRLP
GROUPS = shipped.StandardTestLPs, shipped.StandardTestInfeasibleProblems
NEEDS_SDPA = "test_lp_7"
TESTS = [
    getattr(group, name)
    for group in GROUPS
    for name in dir(group)
    if name.startswith("test_lp_") and name != NEEDS_SDPA
]


@pytest.mark.parametrize("test", TESTS)
def test_shipped(test, crossover):
    test(solver=PFMTRLP(crossover=crossover))
