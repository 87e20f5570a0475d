"""What the trust region gains: PFMTRLP+ beside itself with a fixed share of the longest step."""

import warnings
from unittest.mock import patch

from measurements import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.core.ipm.point import Iterate
from pfmtrlp_cli.core.time_step import TimeStep
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems.names import members


def _with_fixed_step(iterate: Iterate, tolerance: float, log: None, _: object) -> Path:
    return Path(iterate, tolerance, log, TimeStep(1999.0, growth=1.0))


def trust_region() -> Rows:
    rows = [["Set", "With the trust region", "With a fixed step of 0.9995"]]
    warnings.simplefilter("ignore")
    for name in ("netlib", "infeasible"):
        problems = [lp.read(member) for member in members(name)]
        adaptive = _iterations(problems)
        with patch("pfmtrlp_cli.solvers.budget.Path", _with_fixed_step):
            rows.append([name, adaptive, _iterations(problems)])
    return rows


def _iterations(problems: list[Problem]) -> str:
    found = [lp.solve(problem, crossover=False) for problem in problems]
    total, verified = sum(r.iterations or 0 for r in found), sum(r.verified for r in found)
    return f"{total:,} iterations, {verified}/{len(found)} solved"
