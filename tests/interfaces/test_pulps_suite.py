"""The tests that PuLP ships for every solver, with ours."""

import pytest

from tests.support import tool

pulp, shipped = tool("pulp"), tool("pulp.tests.test_pulp")
PFMTRLP = tool("pfmtrlp_cli.interfaces.pulp").PFMTRLP
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


class TestShipped(shipped.BaseSolverTest.PuLPTest):
    solveInst = PFMTRLP
    # These need integer variables.
    test_mip = test_mip_floats_objective = test_export_dict_MIP = test_feasibility_only = None
    test_fixed_value = test_initial_value = None
    test_integer_infeasible = test_integer_infeasible_2 = None

    def test_repeated_name(self):
        """PuLP expects this error only of the solvers that it lists, such as CBC."""
        with pytest.raises(pulp.PulpError, match="Repeated variable names"):
            super().test_repeated_name()
