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
from tests.random_lps import random_lp, truth
from tests.support import equations

RULES = rounds._CHEAP_RULES + rounds._EXPENSIVE_RULES
CHOICES = {rule.__name__: (rule,) for rule in RULES} | {"all": RULES}


@pytest.mark.parametrize("rules", CHOICES)
def test_an_optimum_of_the_rest_maps_back_to_an_optimum(rules, monkeypatch):
    monkeypatch.setattr(rounds, "_CHEAP_RULES", CHOICES[rules])
    monkeypatch.setattr(rounds, "_EXPENSIVE_RULES", ())
    monkeypatch.setattr(rounds, "_OVERHEAD", 0)
    removed = 0
    for seed in range(150):
        problem = random_lp(seed, largest=20)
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
