"""The phase that looks for a direction in which the objective improves without end."""

from dataclasses import replace

import numpy as np

from pfmtrlp_cli.linalg.scaling import equilibrate
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.certificates import proves_unbounded
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.iteration.path import Path
from pfmtrlp_cli.solvers.plus.iteration.progress import Progress
from pfmtrlp_cli.solvers.plus.iteration.start import Start
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.presolve import presolve
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# Below this gap the optimum is zero, as far as double precision can tell: there is no ray.
_NO_RAY = 1e-16
_PATIENCE = 5


def find_ray(problem: Problem, budget: Budget) -> Vector | None:
    """Minimise cᵀd over the directions d that no row or bound ever stops, within a box."""
    if budget.exhausted:
        return None
    lp = BoundedLp.of(problem)
    box = equilibrate(lp.At)[1]
    lower, upper = np.where(lp.lower > -np.inf, 0.0, -box), np.where(lp.upper < np.inf, 0.0, box)
    presolved = presolve(replace(lp, b=np.zeros_like(lp.b), lower=lower, upper=upper))
    scaled = ScaledLp(presolved.lp)
    try:
        path, progress = Path(scaled, Start(scaled).for_optimum(), budget, "ray"), Progress()
    except FloatingPointError:
        return None
    while True:
        ray = presolved.restore(scaled.unscaled_x(path.point.x), path.point.y)[0]
        ray = np.clip(ray, lower, upper)[: len(problem.c)]
        if ray.any() and proves_unbounded(problem, ray / largest(ray)):
            return ray / largest(ray)
        error = max(path.gap, path.residuals.primal_norm, path.residuals.dual_norm)
        progress.note(error)
        if error < _NO_RAY or progress.idle >= _PATIENCE or not path.advance():
            return None
