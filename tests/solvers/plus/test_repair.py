"""Noise on a feasible problem can always be undone, however the problem is written."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.solvers.plus.proofs import least_shift
from tests import support
from tests.random_lps import random_lp, truth
from tests.support import equations
from tests.variants import VARIANTS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NOISES = 1e-9, 1e-7, 1e-5, 1e-3
SMALL = """afiro adlittle agg bandm beaconfd blend boeing2 bore3d brandy capri degen2 e226 etamacro
finnis israel kb2 lotfi recipe sc105 scfxm1 scorpion share2b standata tuff vtp.base""".split()  # noqa: SIM905


def outcomes(problems, crossover):
    counts, rng = Counter(), np.random.default_rng(0)
    for problem, variant, size in product(problems, VARIANTS, NOISES):
        other = variant(problem, rng)
        noise = size * rng.uniform(-1, 1, other.A.shape[0])
        result = lp.solve(other.shifted(noise), max_shift=100 * size, crossover=crossover)
        assert result.status not in ("infeasible", "unbounded"), (problem.name, variant, size)
        is_near = result.row_shift is None or (
            np.linalg.norm(result.row_shift) <= 1.1 * np.linalg.norm(noise)
        )
        counts["right" if result.success and is_near else "other"] += 1
    return counts


@pytest.mark.usefixtures("netlib")
def test_netlib_in_other_forms_is_repaired_by_no_more_than_its_noise(crossover):
    counts = outcomes(map(lp.read, SMALL), crossover)
    assert counts["right"] >= (0.99 if crossover else 0.95) * counts.total()


def test_so_are_random_problems(crossover):
    problems = (random_lp(seed, 20) for seed in range(60))
    usable = [each for each in problems if each.A.shape[0] and truth(each)[0] == "optimal"]
    counts = outcomes(usable, crossover)
    assert counts["right"] >= 0.98 * counts.total() > 500


@pytest.mark.usefixtures("netlib")
@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("agg-redundant-1e-07", 1e-3),
        ("vtp.base-rescaled-1e-05", 1e-3),
        ("recipe-translated-1e-07", 1e-5),
    ],
)
def test_a_reported_case_is_repaired(name, limit):
    path = support.NETLIB.parent / f"reported-cases/netlib/{name}.mps.xz"
    if not path.exists():
        pytest.skip("needs the reported cases beside NETLIB's files")
    assert lp.solve(lp.read(path), max_shift=limit).success


# One meter reads 1 and nine read 0. The nearest b moves the first by 0.9, but 0.5 would do.
OUTVOTED = equations(np.ones((10, 1)), np.eye(10)[0], [1.0], lower=-np.inf)


def test_a_repair_within_the_limit_is_found_though_the_nearest_is_not(crossover):
    assert lp.solve(OUTVOTED, max_shift=1, crossover=crossover).shift == pytest.approx(
        0.9, abs=0.02
    )
    result = lp.solve(OUTVOTED, max_shift=0.6, crossover=crossover)
    assert (result.status, result.verified) == ("repaired", True)
    assert 0.5 <= result.shift <= 0.6


@pytest.mark.parametrize("limit", [0.0, 0.1, 0.49])
def test_infeasible_comes_with_a_bound_beyond_the_limit(limit, crossover):
    result = lp.solve(OUTVOTED, max_shift=limit, crossover=crossover)
    assert (result.status, result.verified) == ("infeasible", True)
    assert limit < least_shift(OUTVOTED, result.certificate) <= 0.5 + 1e-12


def test_a_repair_that_is_cut_short_is_not_called_infeasible(crossover):
    noisy = add_noise(lp.read("transport-20"), 1e-5, 0)
    statuses = {lp.solve(noisy, max_iter=k, crossover=crossover).status for k in range(1, 40)}
    assert statuses == {"iteration_limit", "repaired"}


@pytest.mark.usefixtures("netlib")
def test_presolve_cannot_take_back_a_repair():
    """Its own rounding makes it find a contradiction in this repaired b."""
    result = lp.solve(add_noise(lp.read("large/leader"), 1e-5, 0), max_shift=1e-3)
    assert (result.status, result.evidence) == ("repaired", "precise")
    assert all(stage.by == "pfmtrlp" for stage in result.stages)
