"""The search for the readings that are to blame: leave out the worst, and test the others again.

If P projects onto the conditions and u is the shift in sigmas, leaving out reading i lowers χ² by
uᵢ² / Pᵢᵢ, unless bounds have a say. So that fall is taken only where no bound binds, and the x that
goes with it breaks none. Anywhere else, the repair is done again without the reading. So it is
for one that is too stiff to move, such as a dead meter's zero with a sigma in percent.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Dense, Mask, Vector, largest
from pfmtrlp_cli.model.bounds import bounds_rows_first
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE, Suspect
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.units import natural_units
from pfmtrlp_cli.solvers.plus.reconcile import Reconciled
from pfmtrlp_cli.solvers.readings.statistics import (
    FINE,
    LEAST_REDUNDANCY,
    Statistics,
    active_bounds,
    p_value,
)

Refit = Callable[[Readings, float], object]
"""Finds the least χ² anew, as a `Reconciled` if it can. Past the given χ², it may break off."""

# For each suspect, at most so many readings are left out on trial, and so many with a new repair.
_MOST_TRIALS, _MOST_REFITS = 200, 8
# Among so few readings, one less can release bounds, and so lower χ² by more than the formula says.
_FEW_READINGS = 100
# Two readings cannot be told apart if leaving out either has the same effect, to this share.
_SAME = 1e-7
# Beyond this many, the sigmas or the model are at fault, and not single meters.
_MOST_SUSPECTS = 10


@dataclass(frozen=True, eq=False)
class Fit:
    """A least χ²: the shifts in sigmas, and the repair that found them."""

    readings: Readings
    u: Vector
    repair: Reconciled
    watch: Watch

    @cached_property
    def active(self) -> Mask:
        return active_bounds(self.readings, self.u, self.repair.held)

    @cached_property
    def statistics(self) -> Statistics:
        return Statistics(self.readings, self.active, self.watch)

    @cached_property
    def is_stiff(self) -> Mask:
        """The readings that may pull at others, but show no shift of their own."""
        is_still = self.statistics.redundancy <= LEAST_REDUNDANCY
        if self.active.any():  # without bounds, a shift this small is mere chance
            is_still |= self.u**2 <= LEAST_REDUNDANCY
        is_equation = self.readings.problem.is_fixed[self.readings.rows]
        return is_still & self.statistics.checked & (is_equation | self.statistics.in_conditions)

    @cached_property
    def units(self) -> Vector:
        return natural_units(self.readings.problem.A)[0][self.readings.rows]

    @cached_property
    def fine_sigma(self) -> Vector:
        """For each reading, the sigma below which it is far finer than the others."""
        return FINE * largest(self.readings.sigma / self.units) * self.units

    @cached_property
    def room(self) -> tuple[Vector, Vector]:
        """How far each row and column can go down and up. An equation is not watched."""
        problem, x = self.readings.problem, self.repair.x
        values, is_fixed = np.append(problem.A @ x, x), problem.is_fixed
        lower, upper = bounds_rows_first(problem)
        down, up = (np.where(is_fixed, np.inf, gap) for gap in (values - lower, upper - values))
        return down.clip(min=0.0), up.clip(min=0.0)

    @cached_property
    def own_bounds(self) -> Dense:
        """The least and the largest shift in sigmas that each reading's own column allows."""
        problem, (rows, columns) = self.readings.problem, self.readings.measured_columns
        ends = np.full((2, problem.A.shape[0]), [[-np.inf], [np.inf]])
        ends[0, rows] = problem.lower[columns] - problem.row_upper[rows]
        ends[1, rows] = problem.upper[columns] - problem.row_lower[rows]
        sigma = self.readings.sigma
        return ends[:, self.readings.rows] / np.where(sigma > 0, sigma, 1.0)


@dataclass(frozen=True, eq=False)
class _Rest:
    """A fit with some readings left out by the formula. `columns` are theirs in P."""

    fit: Fit
    left_out: list[int]
    columns: Dense
    refitted: Vector | None = None
    """The shifts by a new repair, which take the place of the formula's."""

    @classmethod
    def of(cls, fit: Fit) -> "_Rest":
        return cls(fit, [], np.zeros((len(fit.u), 0)))

    def without(self, k: int) -> "_Rest":
        column = self.fit.statistics.times(1.0 * (np.arange(len(self.fit.u)) == k))
        return _Rest(self.fit, [*self.left_out, k], np.column_stack([self.columns, column]))

    @cached_property
    def errors(self) -> Vector:
        """How far the others move each reading that is left out, in sigmas."""
        return np.asarray(np.linalg.solve(self.columns[self.left_out], self.fit.u[self.left_out]))

    @cached_property
    def u(self) -> Vector:
        return self.fit.u - self.columns @ self.errors if self.refitted is None else self.refitted

    @cached_property
    def chi_square(self) -> float:
        return float(self.u @ self.u)

    @cached_property
    def redundancy(self) -> Vector:
        """Zero for a reading that only those left out have checked."""
        before = self.fit.statistics.redundancy
        shares = np.linalg.solve(self.columns[self.left_out], self.columns.T)
        after = before - np.sum(self.columns * shares.T, axis=1)
        return np.where(after > np.maximum(_SAME * before, LEAST_REDUNDANCY), after, 0.0)

    @cached_property
    def predicted_drops(self) -> Vector:
        """By the formula, less what it costs to keep the reading's own column in its bounds."""
        u, P = self.u, self.redundancy
        shift = u / np.where(P > 0, P, np.inf)
        cost = (shift - shift.clip(*self.fit.own_bounds)) ** 2 * P / np.maximum(1 - P, _SAME)
        return np.maximum(u * shift - cost, u**2 * (P > 0))

    def may_match(self, k: int, worst: int, drop: float) -> bool:
        """Whether leaving out k may do as much as the worst reading so far, with its real fall."""
        return bool(self.predicted_drops[k] >= (1 - _SAME) * min(drop, self.predicted_drops[worst]))

    def alike(self, k: int) -> list[int]:
        """What cannot be told from reading k is checked by nothing once that is left out."""
        if not self.redundancy[k]:
            return [k]
        return np.flatnonzero((self.redundancy > 0) & (self.without(k).redundancy == 0)).tolist()

    def still_guides(self, fit: Fit) -> bool:
        """Whether this P can rank the readings of that new fit, which then needs no factor.

        It can if the only new bounds are those of columns that are left out, each alike to none.
        """
        readings, was_active = self.fit.readings, self.fit.active
        if np.array_equal(fit.active, was_active):
            return True
        (rows, columns), allowed = readings.measured_columns, was_active.copy()
        own = columns[np.isin(rows, readings.rows[self.left_out])]
        allowed[readings.problem.A.shape[0] + own] = True
        lost = np.count_nonzero(_Rest.of(self.fit).redundancy) - np.count_nonzero(self.redundancy)
        is_between = np.all((was_active <= fit.active) & (fit.active <= allowed))
        return bool(is_between and lost == len(self.left_out))

    @property
    def is_least(self) -> bool:
        """Whether no bound binds before or after, so that the formula is right."""
        if self.fit.active.any():
            return False
        change = self.u - self.fit.u
        change[self.left_out] += self.errors
        dx, (down, up) = self.fit.statistics.column_moves(change), self.fit.room
        moves = np.append(self.fit.readings.problem.A @ dx, dx)
        return bool(np.all((-down <= moves) & (moves <= up)))


def find_outliers(fit: Fit, refit: Refit) -> tuple[Suspect, ...]:
    """The readings that stand out. If χ² is too large, the worst one is named in any case."""
    if not (fit.statistics.freedom and fit.u.any()):
        return ()
    found = _one_by_one(fit, refit)
    left = float(fit.u @ fit.u) - sum(suspect.drop for suspect in found)
    is_explained = p_value(max(left, 0.0), fit.statistics.freedom) >= SIGNIFICANCE
    needed = len(found) if is_explained else np.inf
    is_fine = fit.statistics.checked & (fit.readings.sigma <= fit.fine_sigma)
    if needed > 2 and np.count_nonzero(is_fine) > 1:
        dead = _dead_meters(fit, sorted(_strongest(fit, is_fine, refit)), refit)
        return dead if 0 < len(dead) < needed else found
    return found


def _strongest(fit: Fit, among: Mask, refit: Refit) -> list[int]:
    """Those of these readings that pull most at the others.

    Exact ones that repeat each other, like the zeros of an idle line, have arbitrary multipliers.
    So if there are too many to try, they get a fine sigma, and the repair is done again.
    """
    readings, y = fit.readings, fit.repair.y
    if not among.any():
        return []
    if np.count_nonzero(y[readings.rows[among]]) > _MOST_REFITS:
        sigma = np.maximum(readings.sigma, among * fit.fine_sigma)
        if isinstance(softer := refit(replace(readings, sigma=sigma), np.inf), Reconciled):
            y = softer.y
    pull = np.abs(y[readings.rows]) * fit.units * among
    return np.argsort(-pull, kind="stable")[: min(np.count_nonzero(pull), _MOST_REFITS)].tolist()


def _dead_meters(fit: Fit, fine: list[int], refit: Refit) -> tuple[Suspect, ...]:
    """The fine readings that explain it all together. Singly, each may hide behind another."""

    def chi_square(left_out: list[int]) -> float:
        rest = _fit_without(fit, left_out, refit, np.inf)
        return float(rest.u @ rest.u) if rest else np.nan

    least, level = chi_square(fine), SIGNIFICANCE / np.count_nonzero(fit.statistics.checked)
    if not p_value(least, fit.statistics.freedom) >= SIGNIFICANCE:
        return ()
    rises = (chi_square([j for j in fine if j != k]) - least for k in fine)
    dead = [k for k, rise in zip(fine, rises, strict=True) if p_value(rise, 1) < level]
    steps = [float(fit.u @ fit.u), *(chi_square(dead[: k + 1]) for k in range(len(dead)))]
    drops = -np.diff(steps)
    if np.isnan(drops).any() or p_value(steps[-1], fit.statistics.freedom) < SIGNIFICANCE:
        return ()
    drops[drops < _SAME * steps[0]] = 0.0
    names = fit.readings.names
    return tuple(Suspect((names[k],), drop) for k, drop in zip(dead, drops.tolist(), strict=True))


def _one_by_one(fit: Fit, refit: Refit) -> tuple[Suspect, ...]:
    rest, found = _Rest.of(fit), list[Suspect]()
    is_too_large = p_value(rest.chi_square, fit.statistics.freedom) < SIGNIFICANCE
    level = SIGNIFICANCE / np.count_nonzero(fit.statistics.checked)  # Bonferroni's test
    while len(found) < _MOST_SUSPECTS:
        must_name = is_too_large and not found
        if not (must_name or p_value(rest.predicted_drops.max(), 1) < level):
            break
        drops, worst, after = _trials(rest, refit, must_name and len(fit.u) <= _FEW_READINGS)
        if after is None or not (must_name or p_value(drops[worst], 1) < level):
            break
        alike = set(rest.alike(worst))
        tied = {k for k, drop in drops.items() if drop >= (1 - _SAME) * drops[worst]}
        untried = {k for k in alike - drops.keys() if rest.may_match(k, worst, drops[worst])}
        names, doubtful = (
            tuple(fit.readings.names[k] for k in sorted(group))
            for group in (tied | untried, untried)
        )
        found.append(Suspect(names, drops[worst], doubtful))
        if tied - alike:
            break  # a tie by chance: the next suspect would depend on which of them is left out
        rest = after
    return tuple(found)


def _trials(
    rest: _Rest, refit: Refit, is_thorough: bool
) -> tuple[dict[int, float], int, _Rest | None]:
    """The real fall of χ² for the likeliest readings, the worst of them, and the fit without it."""
    drops: dict[int, float] = {}
    worst, best, after, refits = -1, 0.0, None, 0
    tries_all = is_thorough and rest.fit.active.any()
    count = min(_MOST_TRIALS, np.count_nonzero(rest.predicted_drops))
    for k in np.argsort(-rest.predicted_drops)[:count].tolist():
        if not (tries_all or rest.may_match(k, worst, best)):
            break
        trial: _Rest | None = rest.without(k)
        if trial and not trial.is_least:
            if (refits := refits + 1) > _MOST_REFITS:
                break
            trial = _refitted(trial, refit, rest.chi_square - (1 - _SAME) * best)
        if trial:
            drops[k] = rest.chi_square - trial.chi_square
            if drops[k] > best:
                worst, best, after = k, drops[k], trial
    for k in _strongest(rest.fit, rest.fit.is_stiff, refit):
        ceiling = rest.chi_square - (1 - _SAME) * best
        if fit := _fit_without(rest.fit, [*rest.left_out, k], refit, ceiling):
            drops[k] = rest.chi_square - float(fit.u @ fit.u)
            if drops[k] > best:
                worst, best, after = k, drops[k], _Rest.of(fit)
    return drops, worst, after


def _fit_without(fit: Fit, left_out: list[int], refit: Refit, ceiling: float) -> Fit | None:
    fewer = fit.readings.without(left_out)
    repair = refit(fewer, ceiling)
    if not isinstance(repair, Reconciled):
        return None
    return Fit(fewer, fewer.in_sigmas(repair.shift), repair, fit.watch)


def _refitted(predicted: _Rest, refit: Refit, ceiling: float) -> _Rest | None:
    fit = _fit_without(predicted.fit, predicted.left_out, refit, ceiling)
    if fit is None:
        return None
    return replace(predicted, refitted=fit.u) if predicted.still_guides(fit) else _Rest.of(fit)
