"""The iteration: the paper's Newton flow, with the length of each step set by its time step."""

import math

from pfmtrlp_cli.core.time_step import TimeStep, reduction_ratio
from pfmtrlp_cli.linalg.kernels import dot
from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.model.settings import Trial
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.plus.iteration.damping import Damping
from pfmtrlp_cli.solvers.plus.iteration.direction import Directions, affordable_correctors
from pfmtrlp_cli.solvers.plus.iteration.newton import NewtonSystem
from pfmtrlp_cli.solvers.plus.iteration.point import Point, Residuals
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# The first step goes 97% of the way to the boundary, and none goes further than 99.99%.
_FIRST_DT, _DT_GROWTH, _LARGEST_DT = 30.0, 4.0, 1e4
# ρ is measured from this multiple of ‖F‖, as in a non-monotone trust region. A step that only
# unblocks the next one then stands, though it gains nothing itself.
_LENIENCE = 1.2
# A linear solve that is wrong by this share of the tolerance is harmless, even times a price of
# 10,000. It is refined to a tenth of that, or to rounding error.
_HARMLESS, _ROUNDING = 1e-4, 1e-15
# A direction that would raise the primal residual this many times is found again with more damping:
# once μ has fallen, no later step can make up for it.
_SETBACK = 100.0
# Where the rows leave no interior, y grows with μ over the primal residual (Haeser, Hinder and Ye,
# 2021), until its rounding error drowns c. So that residual may fall only this much faster than μ.
_LEAD = 100.0


class Path:
    """The current point of one phase."""

    residuals: Residuals
    mu: float

    def __init__(self, lp: ScaledLp, start: Point, budget: Budget, phase: str) -> None:
        self._lp, self._budget, self._phase = lp, budget, phase
        self._time_step = TimeStep(_FIRST_DT, _DT_GROWTH, _LARGEST_DT)
        self._correctors = affordable_correctors(lp.system.form.cost, lp.n)
        harmless = _HARMLESS * budget.tolerance
        self._fine = max(harmless / 10 / (largest(lp.b_unit) or 1.0), _ROUNDING)
        self._W: Vector | None = None
        self.damping = Damping(lp, harmless)
        self._move_to(start, start.z * start.s)
        self._residual_per_mu = self.residuals.primal_norm / (_LEAD * self.mu) if self.mu else 0.0

    def soften(self, W: Vector) -> None:
        """From now on solve Ax + Wy = b: each row gives way in proportion to its price."""
        self._W, self._residual_per_mu = W, 0.0
        self.residuals = Residuals(self._lp, self.point, W)

    def limit_time_step(self, dt: float) -> None:
        self._time_step = TimeStep(min(self._time_step.dt, dt), _DT_GROWTH, dt)

    def advance(self) -> bool:
        """Take one step. False if there is none to take, or the budget is spent."""
        if not self._budget.spend():
            return False
        lp, point, mu, time_step = self._lp, self.point, self.mu, self._time_step
        damping = self.damping.at(mu)
        try:
            newton = NewtonSystem(lp, point, self.residuals, self._W, mu, damping, self._fine)
        except FloatingPointError:
            return False
        directions = Directions(newton, point, self.products, mu)
        corrected, target = directions.corrected(self._correctors, self._residual_per_mu)
        if newton.has_failed and lp.system.switch_to_steadier_form():
            return self.advance()
        self.damping.learn(newton, corrected.step, self.residuals.dual)
        if (
            self.damping.at(mu) > damping
            and _norm(newton.miss) > _SETBACK * self.residuals.primal_norm
        ):
            return self.advance()

        direction = corrected
        while not time_step.collapsed:
            dt = time_step.dt
            primal = min(1.0, time_step.fraction * direction.primal)
            dual = min(1.0, time_step.fraction * direction.dual)
            trial = point.moved(lp, direction.step, primal, dual)
            products = trial.z * trial.s
            rho = self._ratio(products, target, primal, dual)
            accepted = time_step.judge(min(rho, 1.0))  # ρ > 1 counts as a perfect prediction
            self._log(dt, rho, accepted)
            if accepted:
                self._move_to(trial, products)
                return True
            if direction is corrected:
                direction, target = directions.plain()
        return False

    def _move_to(self, point: Point, products: Vector) -> None:
        self.point, self.products = point, products
        self.residuals = Residuals(self._lp, point, self._W)
        self.gap = dot(point.z, point.s)
        self.mu = self.gap / max(len(products), 1)

    def _ratio(self, products: Vector, target: float, primal: float, dual: float) -> float:
        """The paper's ρ for these step lengths. Only the products are nonlinear."""
        errors = self.residuals.primal_norm, self.residuals.dual_norm
        linear = math.hypot((1 - primal) * errors[0], (1 - dual) * errors[1])
        before, after = _norm(self.products - target), _norm(products - target)
        return reduction_ratio(
            before=_LENIENCE * math.hypot(*errors, before),
            after=math.hypot(linear, after),
            predicted=math.hypot(linear, (1 - min(primal, dual)) * before),
        )

    def _log(self, dt: float, rho: float, accepted: bool) -> None:
        if log := self._budget.log:
            lp, residuals = self._lp, self.residuals
            errors = largest(residuals.primal * lp.b_unit), largest(residuals.dual * lp.s_unit)
            mu = self.mu * lp.objective_unit
            log(Trial(self._phase, self._budget.iterations, *errors, mu, dt, rho, accepted))


def _norm(values: Vector) -> float:
    return math.sqrt(dot(values, values))
