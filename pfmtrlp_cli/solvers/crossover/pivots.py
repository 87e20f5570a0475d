"""Single simplex steps in precise arithmetic, for faults that are too small for HiGHS to see."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.solvers.crossover.basis import Noise
from pfmtrlp_cli.solvers.crossover.vertex import Vertex


@dataclass(frozen=True)
class Move:
    basic: Mask
    position: Vector


@dataclass(frozen=True)
class Stuck:
    """A basic variable is `excess` beyond its bound, and the rows y show that nothing helps."""

    y: Vector
    excess: float
    is_dependency: bool
    """Whether only equations take part, and no inequality or bound."""


@dataclass(frozen=True)
class Unblocked:
    """The objective falls by `gain` for each step of x along `ray`, and nothing stops it."""

    ray: Vector
    gain: float


def pivot(
    vertex: Vertex, hint: Vector | None, rng: np.random.Generator
) -> Move | Stuck | Unblocked:
    """Mend the worst fault, or the one that `hint` weighs most. Chance breaks cycles."""
    chance = 1 + rng.random(len(vertex.v))
    faults = np.abs(vertex.excess if vertex.excess.any() else vertex.gain)
    if hint is not None and hint[faults > 0].any():
        worst = int(np.argmax(hint * (faults > 0)))
    elif vertex.excess.any() and vertex.gain.any():
        worst = int(np.argmax(faults > 0))  # phase 1 stays with one variable until it is feasible
    else:
        worst = int(np.argmax(faults * chance))
    if vertex.excess.any():
        return _towards_bound(vertex, worst, chance)
    return _downhill(vertex, worst, -np.sign(vertex.gain[worst]), chance)


def _towards_bound(vertex: Vertex, leaving: int, chance: Vector) -> Move | Stuck | Unblocked:
    """A dual simplex step if the prices are right, and otherwise a step of the primal phase 1."""
    form, excess = vertex.form, vertex.excess[leaving]
    cost = np.zeros(len(vertex.v))
    cost[leaving] = np.sign(excess)
    row = vertex.basis.dual(
        -cost[form.n :], cost[: form.n], np.zeros(form.n), Noise(form.matrix_rounding)
    )
    weights = vertex.reduced_costs(row)
    rates = vertex.improving(weights)
    if not rates.any():
        members = (weights != 0) | (cost != 0)
        return Stuck(row.z, abs(excess), bool((form.lower == form.upper)[members].all()))
    ratios = np.where(rates != 0, np.maximum(-vertex.d / rates, 0.0), np.inf)
    entering = _first(ratios, np.abs(rates) * chance)
    if vertex.gain.any():
        return _downhill(vertex, entering, -np.sign(rates[entering]), chance)
    return _exchange(vertex, entering, leaving, (form.upper if excess > 0 else form.lower)[leaving])


def _downhill(vertex: Vertex, entering: int, sign: float, chance: Vector) -> Move | Unblocked:
    """A primal simplex step. An infeasible variable blocks it only on reaching its bound."""
    form, n = vertex.form, vertex.form.n
    step = np.zeros(len(vertex.v))
    step[entering] = sign
    column = vertex.basis.primal(step[:n], step[n:], np.zeros(form.m), Noise(form.matrix_rounding))
    step[:n] = column.z
    step[n:] += column.sums * (vertex.basic[n:] & (np.abs(column.sums) > column.noise))
    rising, outside = step > 0, vertex.excess != 0
    ahead = np.where(rising != outside, form.upper, form.lower)
    blocks = (step != 0) & ~(outside & (rising == (vertex.excess > 0)))
    ratios = np.where(blocks, np.maximum((ahead - vertex.v) / step, 0.0), np.inf)
    if ratios.min() == np.inf:
        return Unblocked(step[:n], abs(vertex.d[entering]))
    leaving = _first(ratios, np.abs(step) * chance)
    return _exchange(vertex, entering, leaving, ahead[leaving])


def _first(ratios: Vector, pivots: Vector) -> int:
    """The least ratio and, among ties, the largest pivot."""
    return int(np.argmax(pivots * (ratios <= ratios.min() * (1 + ROUNDING))))


def _exchange(vertex: Vertex, entering: int, leaving: int, bound: float) -> Move:
    basic, position = vertex.basic.copy(), vertex.v.copy()
    basic[entering] = True
    basic[leaving], position[leaving] = False, bound
    return Move(basic, position)
