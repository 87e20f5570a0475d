"""What the trust region gains: PFMTRLP+ beside itself with a fixed share of the longest step."""

import warnings
from unittest.mock import patch

from resources import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems.names import members
from pfmtrlp_cli.solvers.plus.iteration import path


class _FixedStep:
    dt, fraction, collapsed = 1999.0, 0.9995, False

    def __init__(self, *_: float) -> None:
        pass

    def judge(self, rho: float) -> bool:
        return True


def trust_region() -> Rows:
    rows = [["Set", "With the trust region", "With a fixed step of 0.9995"]]
    warnings.simplefilter("ignore")
    for name in ("netlib", "infeasible"):
        problems = [lp.read(member) for member in members(name)]
        adaptive = _iterations(problems)
        with patch.object(path, "TimeStep", _FixedStep):
            rows.append([name, adaptive, _iterations(problems)])
    return rows


def _iterations(problems: list[Problem]) -> str:
    found = [lp.solve(problem, crossover=False) for problem in problems]
    total, verified = sum(r.iterations or 0 for r in found), sum(r.verified for r in found)
    return f"{total:,} iterations, {verified}/{len(found)} verified"
