"""Single simplex steps in precise arithmetic, for what double precision cannot settle."""

from dataclasses import dataclass

import numpy as np

from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.vertex.vertex import Vertex
from pfmtrlp_cli.model.arrays import Places, Vector, largest
from pfmtrlp_cli.model.rounding import ROUNDING

# In the scaled problem, a cost that is this share of the largest price may be what sets it.
_SETS_PRICES = 1e-3


@dataclass(frozen=True)
class Move:
    places: Places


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


Step = Move | Stuck | Unblocked


def pivot(vertex: Vertex, hint: Vector | None, rng: np.random.Generator) -> Step:
    """Mend the worst fault, or the one that `hint` weighs most. Chance breaks cycles."""
    faults = vertex.excess if vertex.primal_faults else vertex.gain
    sizes, chance = np.abs(faults), 1 + rng.random(len(faults))
    if hint is not None and hint[sizes > 0].any():
        worst = int(np.argmax(hint * (sizes > 0)))
    elif vertex.primal_faults and vertex.dual_faults:
        worst = int(np.argmax(sizes > 0))  # phase 1 stays with one variable until it is feasible
    else:
        worst = int(np.argmax(sizes * chance))
    if vertex.primal_faults:
        return _towards_bound(vertex, worst, faults[worst], chance)
    return _downhill(vertex, worst, -np.sign(faults[worst]), chance)


def lower_prices(vertex: Vertex, tried: set[int]) -> Move | None:
    """A degenerate step from an optimal basis that takes out a costly column which is not used.

    A route that is forbidden by a cost of 1e18 may be basic at zero. The prices are then as large,
    and double precision cannot hold their differences. Each column is `tried` only once.
    """
    lp, n, c = vertex.lp, vertex.lp.n, vertex.lp.c
    v, d, lower, upper = vertex.values, vertex.reduced_costs, lp.lower_bounds, lp.upper_bounds
    is_unused = (v[:n] == np.where(c > 0, lower[:n], upper[:n])) & (
        vertex.places[:n] == Place.BASIC
    )
    candidates = (is_unused & (np.abs(c) > _SETS_PRICES * largest(d[n:]))).nonzero()[0]
    for leaving in sorted(set(candidates.tolist()) - tried, key=lambda j: (-abs(c[j]), j)):
        tried.add(leaving)
        weights = vertex.tableau_row(leaving, -np.sign(c[leaving]))[1]
        blocks = np.where(weights < 0, v < upper, (weights > 0) & (v > lower))
        blocks[n:] |= (d * weights < 0)[n:]  # an equation may enter too, as its price passes zero
        if blocks.any():
            ratios = np.where(blocks, np.maximum(-d / weights, 0.0), np.inf)
            entering = _first(ratios, np.abs(weights))
            return _exchange(vertex, entering, leaving, to_upper=c[leaving] < 0)
    return None


def _towards_bound(vertex: Vertex, leaving: int, excess: float, chance: Vector) -> Step:
    """A dual simplex step if the prices are right, and otherwise a step of the primal phase 1."""
    v, lower, upper = vertex.values, vertex.lp.lower_bounds, vertex.lp.upper_bounds
    y, weights = vertex.tableau_row(leaving, np.sign(excess))
    rates = np.where(np.where(weights < 0, v < upper, v > lower), weights, 0.0)
    if not rates.any():
        members = np.append(weights.nonzero()[0], leaving)
        return Stuck(y, abs(excess), bool((lower == upper)[members].all()))
    ratios = np.where(rates != 0, np.maximum(-vertex.reduced_costs / rates, 0.0), np.inf)
    entering = _first(ratios, np.abs(rates) * chance)
    if vertex.dual_faults:
        return _downhill(vertex, entering, -np.sign(rates[entering]), chance)
    return _exchange(vertex, entering, leaving, to_upper=excess > 0)


def _downhill(vertex: Vertex, entering: int, sign: float, chance: Vector) -> Move | Unblocked:
    """A primal simplex step. An infeasible variable blocks it only on reaching its bound."""
    lp, excess, step = vertex.lp, vertex.excess, vertex.tableau_column(entering, sign)
    rising, outside = step > 0, excess != 0
    to_upper = rising != outside
    ahead = np.where(to_upper, lp.upper_bounds, lp.lower_bounds)
    blocks = (step != 0) & ~(outside & (rising == (excess > 0)))
    ratios = np.where(blocks, np.maximum((ahead - vertex.values) / step, 0.0), np.inf)
    if ratios.min() == np.inf:
        return Unblocked(step[: lp.n], abs(vertex.reduced_costs[entering]))
    leaving = _first(ratios, np.abs(step) * chance)
    return _exchange(vertex, entering, leaving, to_upper=to_upper[leaving])


def _first(ratios: Vector, pivots: Vector) -> int:
    """The least ratio and, among ties, the largest pivot."""
    return int(np.argmax(pivots * (ratios <= ratios.min() * (1 + ROUNDING))))


def _exchange(vertex: Vertex, entering: int, leaving: int, *, to_upper: bool) -> Move:
    places = vertex.places
    places[entering] = Place.BASIC
    places[leaving] = Place.AT_UPPER if to_upper else Place.AT_LOWER
    return Move(places)
