"""What our presolve leaves and costs, beside HiGHS's."""

import time
import warnings
from statistics import geometric_mean

from measurements import UNMEASURED, Rows
from races import TITLES

import pfmtrlp_cli as lp
from pfmtrlp_cli.core.presolve import presolve
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.problems.names import members
from pfmtrlp_cli.solvers.highs_library import new_highs, pass_model


def presolve_sizes() -> Rows:
    rows = [["Set", "Rows", "Columns", "Entries", "CPU time"]]
    warnings.simplefilter("ignore")
    for name in ("netlib", "kennington", "large"):
        problems = (lp.read(member) for member in members(name) if member != UNMEASURED)
        means = map(geometric_mean, zip(*map(_ratios, problems), strict=True))
        rows.append([TITLES[name], *(f"{mean:.2f}" for mean in means)])
    return rows


def _ratios(problem: lp.Problem) -> list[float]:
    """One is added to each size, since nothing may be left."""
    scaled, highs, A = Scaled(problem), new_highs({"threads": 1}), problem.A
    bounds = (problem.lower, problem.upper), (problem.row_lower, problem.row_upper)
    pass_model(highs, (A.data, A.indices, A.indptr), problem.sense * problem.c, *bounds)
    start = time.process_time()
    ours = presolve(scaled.near, Watch()).lp
    middle = time.process_time()
    highs.presolve()
    seconds = (middle - start) / (time.process_time() - middle)
    theirs = highs.getPresolvedLp()
    sizes = theirs.num_row_, theirs.num_col_, len(theirs.a_matrix_.value_)
    pairs = zip((ours.m, ours.n, ours.A.entries), sizes, strict=True)
    return [*((one + 1) / (other + 1) for one, other in pairs), seconds]
