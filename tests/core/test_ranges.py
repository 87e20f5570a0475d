"""What the compiled ranging refuses, and how it stops. tests/api has the tests of its figures."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.core.lp import Place
from pfmtrlp_cli.core.ranging.prices import Cone
from pfmtrlp_cli.core.ranging.ranges import Ranges
from pfmtrlp_cli.core.scaling import Scaled
from pfmtrlp_cli.core.watch import OutOfTimeError, Watch
from pfmtrlp_cli.problems.applications import inventory
from pfmtrlp_cli.solvers.plus.warm import places_of
from tests.random_lps import random_lp
from tests.support import equations


def at_optimum(problem):
    basis = lp.solve(problem, max_shift=0).basis
    return basis and (Scaled(problem).lp, places_of(basis))


@pytest.mark.parametrize(
    "basic", [(0, 1), (0,), (0, 1, 2), (1, 2)], ids=["singular", "few", "many", "not optimal"]
)
def test_only_an_optimal_basis_is_ranged(basic):
    scaled = Scaled(equations([[1, 1, 0], [1, 1, 1]], [1, 2], [1, 2, 1])).lp
    places = np.full(5, Place.AT_LOWER, np.int8)
    places[list(basic)] = Place.BASIC
    ranges = Ranges(scaled, places, Watch())
    assert not ranges.is_optimal
    for use in Ranges.of_costs, Ranges.of_rows, Cone:
        with pytest.raises(ValueError, match="not optimal"):
            use(ranges)


def test_sizes_are_checked():
    scaled, places = at_optimum(equations([[1, 1]], [1], [1, 2]))
    with pytest.raises(ValueError, match="3"):
        Ranges(scaled, places[1:], Watch())
    for row in -1, 1:
        with pytest.raises(ValueError, match="no row"):
            Cone(Ranges(scaled, places, Watch())).surcharge(row, True, 100)


def test_a_surcharge_does_not_depend_on_the_rows_before_it():
    for seed in range(40):
        if start := at_optimum(random_lp(seed, largest=30)):
            ranges = Ranges(*start, Watch())
            cone = Cone(ranges)
            for row, side in np.ndindex(start[0].m, 2):
                alone = Cone(ranges).surcharge(row, side, 100)
                assert cone.surcharge(row, side, 100) == pytest.approx(alone, abs=1e-9)


def test_the_time_limit_holds():
    start = at_optimum(inventory(np.random.default_rng(0), 20_000))
    with pytest.raises(OutOfTimeError):
        Ranges(*start, Watch(deadline=0)).of_costs()
