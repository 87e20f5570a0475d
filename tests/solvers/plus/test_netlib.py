from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.problems.catalogue import PAPER_SET, catalogue
from pfmtrlp_cli.problems.names import members
from pfmtrlp_cli.solvers.plus.vertex.simplex import Simplex
from tests.random_lps import rescaled, shuffled
from tests.support import manifest

pytestmark = [pytest.mark.usefixtures("netlib"), pytest.mark.filterwarnings("ignore::UserWarning")]

# These take minutes between them. The script for the docs' figures runs them.
SLOW = {"qap15", "qap12", "ken-18", "pds-10", "pds-20", "osa-30", "osa-60", "cre-b", "cre-d"}


@pytest.mark.parametrize("name", sorted({*members("netlib"), *members("kennington")} - SLOW))
def test_a_clean_problem_is_optimal_in_any_order(name, crossover):
    result = lp.solve(shuffled(lp.read(name), seed=1), crossover=crossover)
    assert (result.status, result.verified) == ("optimal", True)
    assert result.evidence == "precise" or not crossover
    assert result.objective == pytest.approx(float(manifest()[name]["objective"]), rel=1e-7)
    assert catalogue()[name].optimum == float(manifest()[name]["objective"])


@pytest.mark.parametrize("name", sorted(set(PAPER_SET) - SLOW))
@pytest.mark.parametrize(("low", "high"), [(0, 1e-5), (-1e-5, 1e-5), (0, 1e-7), (0, 1e-3)])
def test_a_noisy_problem_is_repaired_by_less_than_the_noise(name, low, high, crossover):
    problem = lp.read(name)
    noise = np.random.default_rng(1).uniform(low, high, problem.A.shape[0])
    result = lp.solve(problem.shifted(noise), max_shift=max(1e-4, 100 * high), crossover=crossover)
    assert (result.status, result.verified) == ("repaired", True)
    assert result.evidence == "precise" or not crossover
    assert np.linalg.norm(result.row_shift) <= np.linalg.norm(noise)
    assert result.kkt_error <= 1e-6 or high < 1e-5


@pytest.mark.parametrize("name", sorted(set(members("netlib")) - SLOW - {"dfl001"}))
def test_every_noisy_answer_is_precise(name):
    assert lp.solve(add_noise(lp.read(name), 1e-5, 3), max_shift=1e-3).evidence == "precise"


@pytest.mark.parametrize(
    ("name", "noise"), [("agg", 0), ("grow7", 0), ("vtp.base", 0), ("tuff", 0), ("ship04s", 1e-5)]
)
def test_the_interior_method_finishes_if_crossover_fails(name, noise, monkeypatch):
    monkeypatch.setattr(Simplex, "solve", lambda *_: Solution(status=Status.STALLED, message="no"))
    problem = add_noise(lp.read(name), noise, 0)
    result, alone = lp.solve(problem), lp.solve(problem, crossover=False)
    assert (result.status, result.verified) == (alone.status, True)
    assert result.objective == pytest.approx(alone.objective, rel=1e-6)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["grow15", "grow22", "maros", "modszk1", "wood1p"])
def test_crossover_ends_where_most_of_b_is_faint_noise(name, seed):
    result = lp.solve(add_noise(lp.read(name), 1e-9, seed), time_limit=60)
    assert (result.verified, "failed" in result.crossover_note) == (True, False)
    assert result.objective == pytest.approx(catalogue()[name].optimum, rel=1e-5)


@pytest.mark.parametrize("name", members("infeasible"))
def test_an_infeasible_problem_has_a_certificate(name, crossover):
    result = lp.solve(lp.read(name), crossover=crossover)
    if name == "infeas/cplex2":  # it is within 2e-10 of feasible
        assert result.success
    else:
        assert (result.status, result.verified) == ("infeasible", True)


@pytest.mark.parametrize("seed", range(5))
def test_a_direction_that_dense_columns_have_spoilt_is_not_taken(seed):
    noisy = lp.read("fit2p").shifted(1e-5 * np.random.default_rng(seed).random(3000))
    assert lp.solve(noisy, crossover=False).success


@pytest.mark.parametrize("seed", range(5))
def test_rows_that_leave_no_interior_do_not_blow_up_the_prices(seed):
    result = lp.solve(shuffled(lp.read("greenbea"), seed), crossover=False)
    assert result.success
    assert result.iterations < 60  # a second attempt would take as many again


@pytest.mark.parametrize("name", ["sierra", "80bau3b"])
@pytest.mark.parametrize("seed", range(4))
def test_the_repair_of_faint_noise_does_not_run_out_of_gap(name, seed):
    problem = lp.read(name)
    noisy = problem.shifted(1e-7 * np.random.default_rng(seed).random(problem.A.shape[0]))
    assert lp.solve(noisy, crossover=False).success


def in_smaller_units(problem, factor):
    names = "lower", "upper", "row_lower", "row_upper", "offset"
    return replace(problem, **{name: factor * getattr(problem, name) for name in names})


@pytest.mark.parametrize("factor", [1e7, np.pi * 1e9])
@pytest.mark.parametrize("name", ["80bau3b", "boeing1", "d6cube", "ken-07", "wood1p"])
def test_quantities_in_billions_change_nothing(name, factor):
    problem = lp.read(name)
    plain, large = lp.solve(problem), lp.solve(in_smaller_units(problem, factor))
    assert (large.status, large.verified, large.basis is None) == ("optimal", True, False)
    assert large.objective == pytest.approx(factor * plain.objective, rel=1e-10)
    assert large.iterations < 2 * plain.iterations


@pytest.mark.parametrize("name", ["80bau3b", "d6cube", "scsd8", "sctap1"])
def test_units_that_span_eighteen_digits_change_no_vertex(name):
    problem = lp.read(name)
    result = lp.solve(rescaled(problem, 0, digits=9))
    assert (result.status, result.verified, result.basis is None) == ("optimal", True, False)
    assert result.objective == pytest.approx(lp.solve(problem).objective, rel=1e-10)


@pytest.mark.parametrize("name", ["infeas/qual", "infeas/vol1"])
def test_the_repair_gives_the_proof_where_the_simplex_method_stalls(name):
    result = lp.solve(in_smaller_units(lp.read(name), 1e4))
    assert (result.status, result.verified) == ("infeasible", True)


@pytest.mark.parametrize("name", ["bandm", "bore3d", "finnis", "sc205", "scorpion", "ship04s"])
def test_the_interior_method_is_not_misled_by_scattered_dust(name):
    problem, rng = lp.read(name), np.random.default_rng(0)
    (m, n), rows = problem.A.shape, np.unique(problem.A.indices)
    places = rows, rng.integers(0, n, len(rows))
    dust = sparse.csc_array((1e-17 * rng.normal(size=len(rows)), places), shape=(m, n))
    result = lp.solve(replace(problem, A=problem.A + dust), crossover=False)
    assert result.success
    assert result.objective == pytest.approx(lp.solve(problem).objective, rel=1e-7)


def test_a_vertex_that_is_all_but_feasible_is_not_given_up():
    result = lp.solve(lp.read("pilot"))
    assert result.success
    assert result.crossover_iterations < 1000  # the dual simplex method takes over 5,000
