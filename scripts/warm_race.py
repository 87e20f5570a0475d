"""The time of a series of changed models from `start=`, over that of HiGHS from its last basis.

Ours includes making each `Problem` and verifying each answer. HiGHS only gets the costs that have
changed. It runs with its defaults, and with the primal method, which suits changes of cost.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import highspy
import numpy as np
from measurements import Rows
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.solvers.highs_library import new_highs, pass_model

_TURNS = 3
_DUAL, _PRIMAL = 1, 4
_PRODUCTS, _MACHINES, _WEEKS = 50, 15, 26


def warm_race() -> Rows:
    rows = [["Series", "Each solve", "Over HiGHS", "Over HiGHS's primal method"]]
    for label, problem, costs in _series():
        turns = []
        for _ in range(_TURNS):
            ours, objectives = _ours(problem, costs)
            theirs = [_highs(problem, costs, method, objectives) for method in (_DUAL, _PRIMAL)]
            turns.append([1e3 * ours / len(costs), *(ours / seconds for seconds in theirs)])
        each, *ratios = map(median, zip(*turns, strict=True))
        rows.append([label, f"{each:.1f} ms", *(f"{ratio:.2f}" for ratio in ratios)])
    return rows


def _series() -> Iterator[tuple[str, lp.Problem, list[Vector]]]:
    plan = _production_plan()
    for label, count in ("all products", _PRODUCTS * _WEEKS), ("one product", _WEEKS):
        is_swept = np.arange(len(plan.c)) >= len(plan.c) - count
        costs = [np.where(is_swept, share * plan.c, plan.c) for share in np.linspace(0.5, 2, 100)]
        yield f"100 prices for {label}, 1,690 × 3,900", plan, costs
    cell = _growing_cell()
    n = len(cell.c)
    costs = [sign * np.eye(1, n, j)[0] for sign in (1, -1) for j in range(0, n, 25)]
    yield "Flux variability on iJO1366, every 25th reaction", cell, costs


def _production_plan() -> lp.Problem:
    """Each week, each product is made on shared machines, taken from stock, or bought in."""
    rng, weeks = np.random.default_rng(0), sparse.eye_array(_WEEKS)
    each = sparse.eye_array(_PRODUCTS * _WEEKS)
    stock = sparse.kron(sparse.eye_array(_PRODUCTS), sparse.eye_array(_WEEKS, k=-1) - weeks)
    hours = rng.uniform(0.5, 2, (_MACHINES, _PRODUCTS)) * (rng.random((_MACHINES, _PRODUCTS)) < 0.3)
    demand = rng.uniform(20, 100, (_PRODUCTS, _WEEKS)) * (1 + np.sin(np.arange(_WEEKS) / 4) / 2)
    capacity = np.repeat(0.9 * hours @ demand.mean(axis=1), _WEEKS)
    prices = [rng.uniform(*span, _PRODUCTS) for span in [(5, 10), (0.1, 0.5), (12, 25)]]
    c = np.repeat(prices, _WEEKS) * rng.uniform(0.9, 1.1, 3 * demand.size)
    return lp.Problem(
        A=sparse.block_array([[each, stock, each], [sparse.kron(hours, weeks), None, None]]),
        c=c,
        row_lower=np.append(demand, np.full(len(capacity), -np.inf)),
        row_upper=np.append(demand, capacity),
        lower=np.zeros(len(c)),
        upper=np.full(len(c), np.inf),
    )


def _growing_cell() -> lp.Problem:
    """COBRApy's own copy of iJO1366, at nine tenths of its fastest growth or more."""
    from cobra.io import load_model

    from pfmtrlp_cli.interfaces.cobra import to_problem

    cell = to_problem(load_model("iJO1366"))
    return replace(cell, lower=np.where(cell.c, 0.9 * (lp.solve(cell).objective or 0), cell.lower))


def _ours(problem: lp.Problem, costs: list[Vector]) -> tuple[float, list[float]]:
    result, objectives = lp.solve(problem), []
    start = time.process_time()
    for c in costs:
        result = lp.solve(replace(problem, c=c), start=result)
        assert result.success and result.objective is not None
        objectives.append(result.objective)
    return time.process_time() - start, objectives


def _highs(problem: lp.Problem, costs: list[Vector], method: int, expected: list[float]) -> float:
    highs, A, last, objectives = new_highs({"threads": 1}), problem.A, problem.c, []
    bounds = (problem.lower, problem.upper), (problem.row_lower, problem.row_upper)
    pass_model(highs, (A.data, A.indices, A.indptr), last, *bounds, sense=int(problem.sense))
    highs.run()
    highs.setOptionValue("simplex_strategy", method)
    start = time.process_time()
    for c in costs:
        changed, last = np.flatnonzero(c != last).astype(np.int32), c
        highs.changeColsCost(len(changed), changed, c[changed])
        assert highs.run() != highspy.HighsStatus.kError
        objectives.append(highs.getObjectiveValue())
    seconds = time.process_time() - start
    np.testing.assert_allclose(objectives, expected, rtol=1e-6, atol=1e-5)
    return seconds
