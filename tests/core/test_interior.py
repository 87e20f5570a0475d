"""The compiled iteration by itself, against HiGHS and against its own equations."""

from itertools import pairwise

import numpy as np
import pytest

from pfmtrlp_cli.core.ipm.first_point import Start
from pfmtrlp_cli.core.ipm.optimum import Checkpoint, Optimiser
from pfmtrlp_cli.core.ipm.path import Path
from pfmtrlp_cli.core.ipm.standard import StandardLp
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.time_step import TimeStep
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.problems.generated import generate
from tests.random_lps import random_lp, truth
from tests.support import equations


def start_of(problem):
    scaled = Scaled(problem)
    return scaled, Start(StandardLp(scaled.lp, scaled.units, scaled.objective_unit, Watch()))


def followed(problem, log=None, time_step=None):
    scaled, start = start_of(problem)
    optimiser = Optimiser(Path(start.for_optimum(), 1e-6, log, time_step), 1e-8, 1e-6)
    optimiser.hands_over, optimiser.patience = True, 20
    checkpoint = optimiser.follow(200)
    return checkpoint, (optimiser.best()[0] * scaled.units)[: len(problem.c)], optimiser.path


def test_it_reaches_the_optimum_that_highs_finds():
    solved = 0
    for seed in range(150):
        problem = random_lp(seed)
        if (optimum := truth(problem)[1]) is not None:
            checkpoint, x, _ = followed(problem)
            assert checkpoint is Checkpoint.NEAR_ENOUGH, seed
            assert problem.objective(x) == pytest.approx(optimum, abs=1e-4, rel=1e-5), seed
            solved += 1
    assert solved > 80


@pytest.mark.parametrize("seed", range(20))
def test_a_step_is_newtons_for_the_linear_equations(seed):
    """So it shortens each residual, and leaves its direction alone."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(4, 9))
    iterate = start_of(equations(A, rng.normal(size=4), rng.normal(size=9)))[1].for_optimum()
    before = iterate.primal_residual, iterate.dual_residual
    assert Path(iterate, 1e-6, None, TimeStep(1.0)).advance()
    for old, new in zip(before, (iterate.primal_residual, iterate.dual_residual), strict=True):
        share = (new @ old) / (old @ old)
        assert -1e-6 < share < 1
        assert new == pytest.approx(share * old, abs=1e-6)


def test_the_time_step_sets_the_length_of_each_step():
    """With Δt held at 1, a step goes at most halfway to the boundary, so μ can only creep."""
    problem, mu = generate("exam-2"), []
    checkpoint, _, slow = followed(problem, lambda *t: mu.append(t[3]), TimeStep(1.0, 2, 1.0))
    assert checkpoint is Checkpoint.NEAR_ENOUGH
    assert slow.iterations > 2 * followed(problem)[2].iterations
    assert all(after >= before / 4 for before, after in pairwise(mu))


def test_rows_that_disagree_show_at_the_start():
    assert start_of(equations([[1, 1], [1, 1]], [1, 1.001], [1, 1]))[1].is_outside_range(1e-8)
    assert not start_of(equations([[1, 1], [1, 1]], [1, 1], [1, 1]))[1].is_outside_range(1e-8)
