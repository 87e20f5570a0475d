"""Without crossover, the search for a direction in which the objective improves without end."""

from contextlib import suppress

import numpy as np

from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.presolve import presolve
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.budget import Report
from pfmtrlp_cli.solvers.plus.answer import is_negligible, violation
from pfmtrlp_cli.solvers.plus.pipeline import Pipeline
from pfmtrlp_cli.solvers.plus.progress import Progress
from pfmtrlp_cli.solvers.plus.proofs import ROUGH, is_ray
from pfmtrlp_cli.solvers.plus.repair import Repair

# Below this gap the optimum is zero, as far as double precision can tell: there is no ray.
_NO_RAY = 1e-16
_PATIENCE = 5


def unbounded_from(pipeline: Pipeline, repair: Repair) -> Solution | None:
    """A ray from the point that the repair reached, if there is one."""
    problem, budget, x = pipeline.problem, pipeline.budget, repair.fit.x
    shift = None if repair.farkas is None else repair.fit.shift
    if shift is None and not is_negligible(problem, x, violation(problem, x), budget.tolerance):
        return None
    with budget.stage("ray") as report, suppress(FloatingPointError, OverflowError):
        report.outcome = "none found"
        if (ray := _find_ray(pipeline, report)) is not None:
            report.outcome = Status.UNBOUNDED.value
            return Solution(status=Status.UNBOUNDED, x=x, shift=shift, certificate=ray)
    return None


def _find_ray(pipeline: Pipeline, report: Report) -> Vector | None:
    """Minimise cᵀd over the directions d that no row or bound ever stops, within a box."""
    budget, lp, units = pipeline.budget, pipeline.scaled.lp, pipeline.scaled.units
    box = np.repeat([1.0, np.inf], [lp.n, lp.m])
    lower = np.where(lp.lower_bounds > -np.inf, 0.0, -box)
    upper = np.where(lp.upper_bounds < np.inf, 0.0, box)
    presolved = presolve(lp.changed(lower=lower, upper=upper), budget.watch)
    standard = StandardLp(presolved.lp, units[presolved.kept], 1.0, budget.watch)
    iterate, progress = Start(standard).for_optimum(), Progress()
    with budget.following(iterate, "ray", report) as path:
        while True:
            ray = presolved.restore(iterate.variables()[: presolved.lp.n], iterate.prices())[0]
            error = max(iterate.gap, iterate.primal_norm, iterate.dual_norm)
            ray = ray.clip(lower[: lp.n], upper[: lp.n])
            ray = np.where(ray * ray > error, ray, 0.0) * units[: lp.n]  # the others tend to zero
            if is_ray(pipeline.problem, ray, ROUGH):
                return ray / largest(ray)
            progress.note(error)
            if error < _NO_RAY or progress.idle >= _PATIENCE or not budget.advance(path):
                return None
