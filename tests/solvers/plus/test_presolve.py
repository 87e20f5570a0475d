"""HiGHS solves what presolve leaves, so that no later phase can cover for a wrong rule."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from pfmtrlp_cli.model.optimality import measure
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.solvers import highs
from pfmtrlp_cli.solvers.plus.preparation import presolve as rounds
from pfmtrlp_cli.solvers.plus.preparation.bounded import BoundedLp
from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import ConflictError, Workspace
from tests.random_lps import random_lp, truth
from tests.support import equations

RULES = rounds._CHEAP_RULES + rounds._EXPENSIVE_RULES + rounds._PARALLEL_RULES
CHOICES = {rule.__name__: (rule,) for rule in RULES} | {"all": RULES}
# This rule removes nothing itself. It leaves rows that these take.
CHOICES["subtract_parallel_rows"] += (rounds.substitute_doubleton_rows,)


def with_copies(problem, seed):
    """Some rows and columns again, times a factor, with the same bound and cost or others."""
    rng, (m, n) = np.random.default_rng(seed), problem.A.shape
    rows, columns = (np.append(np.arange(k), rng.integers(0, k or 1, k // 2)) for k in (m, n))
    by_row = np.append(np.ones(m), rng.choice([1, 2, 0.5], m // 2))
    by_column = np.append(np.ones(n), rng.choice([1, -1, 2, -0.5], n // 2))
    looser = np.append(np.zeros(m), rng.integers(0, 2, m // 2))
    dearer = np.append(np.zeros(n), rng.integers(0, 2, n // 2))
    return replace(
        problem,
        A=problem.A.toarray()[rows][:, columns] * by_row[:, None] * by_column,
        c=problem.c[columns] * by_column + problem.sense * dearer,
        row_lower=problem.row_lower[rows] * by_row - looser,
        row_upper=problem.row_upper[rows] * by_row,
        lower=np.append(problem.lower, np.zeros(n // 2)),
        upper=np.append(problem.upper, rng.choice([2, np.inf], n // 2)),
        row_names=(),
        column_names=(),
    )


@pytest.mark.parametrize("rules", CHOICES)
def test_an_optimum_of_the_rest_maps_back_to_an_optimum(rules, monkeypatch):
    monkeypatch.setattr(rounds, "_CHEAP_RULES", CHOICES[rules])
    monkeypatch.setattr(rounds, "_EXPENSIVE_RULES", ())
    monkeypatch.setattr(rounds, "_PARALLEL_RULES", ())
    monkeypatch.setattr(rounds, "_OVERHEAD", 0)
    removed = 0
    for seed in range(150):
        problem = with_copies(random_lp(seed, largest=20), seed)
        status, optimum = truth(problem)
        if status != "optimal":
            continue
        lp = BoundedLp.of(problem)
        with np.errstate(all="ignore"):
            presolved = rounds.presolve(lp)
        rest, At = presolved.lp, presolved.lp.At
        removed += np.count_nonzero(lp.lower != lp.upper) - len(rest.c)
        A = sparse.csc_array((At.data, At.indices, At.indptr), shape=(At.width, At.height))
        small = replace(equations(A, rest.b, rest.c), lower=rest.lower, upper=rest.upper)
        solution = highs.solve(small, Settings())
        x, y = presolved.restore(solution.x, solution.y)
        assert measure(problem, x[: len(problem.c)], problem.sense * y).kkt_error < 1e-8, seed
        assert rest.c @ solution.x + rest.offset == pytest.approx(problem.sense * optimum, abs=1e-8)
    assert removed > 20


def test_the_halves_of_a_split_free_column_become_one(monkeypatch):
    monkeypatch.setattr(rounds, "_OVERHEAD", 0)
    rng = np.random.default_rng(0)
    A, c = rng.normal(size=(8, 12)), rng.normal(size=12)
    split = equations(np.hstack([A, -A[:, :3]]), np.ones(8), np.append(c, -c[:3]))
    work = Workspace(BoundedLp.of(split))
    rounds.merge_parallel_columns(work)
    rest = work.finish().lp
    assert (len(rest.c), np.isinf(rest.lower).sum()) == (12, 3)


@pytest.mark.parametrize("row", [[1], [1, 3], [1e3, 3], [1, 3, 2]])
@pytest.mark.parametrize("rule", RULES)
def test_no_rule_takes_rounding_error_for_a_conflict(rule, row):
    work = Workspace(BoundedLp.of(equations([row], [-1e-11], np.ones(len(row)))))
    with np.errstate(all="ignore"):
        rule(work)
    assert (work.lower <= work.upper).all()


def test_a_doubleton_row_that_misses_by_more_is_a_conflict():
    work = Workspace(BoundedLp.of(equations([[1, 3]], [-1e-9], [1, 1])))
    with pytest.raises(ConflictError):
        rounds.substitute_doubleton_rows(work)
