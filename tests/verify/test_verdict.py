from dataclasses import replace

import numpy as np
import pytest

from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.verify.verdict import verify
from tests.support import equations

# Minimise x₁ + 2x₂ with x₁ + x₂ = 1: x = (1, 0) and y = 1.
PROBLEM = equations([[1, 1]], [1], [1, 2])


def verdict(problem=PROBLEM, status="optimal", optimum=None, **claim):
    return verify(problem, Solution(status=status, **claim), Settings(), optimum)


def test_the_measures_are_those_of_the_definition():
    found = verdict(x=[0.7, 0.2], y=[0.5])
    assert found.kkt_error == pytest.approx(0.7 * 0.5)
    assert found.gap == pytest.approx(0.7 * 0.5 + 0.2 * 1.5)
    assert found.objective == pytest.approx(1.1)


@pytest.mark.parametrize("status", ["stalled", "iteration_limit", "time_limit", "error"])
def test_only_an_answer_is_verified(status):
    assert verdict(x=[1, 0], y=[1]).verified
    assert not verdict(status=status, x=[1, 0], y=[1]).verified


def test_large_terms_do_not_excuse_a_large_residual():
    problem = equations([[1, -1]], [0], [0, 0])
    assert verdict(problem, x=[1e9, 1e9 + 0.1], y=[0]).verified
    assert not verdict(problem, x=[1e9, 1e9 + 1], y=[0]).verified


def test_a_trace_may_not_be_missed_anywhere_along_its_supply():
    problem = equations([[1, -1, 0], [0, 1, -1e-9]], [0, 0], [0, 0, 0])
    assert verdict(problem, x=[1e-9, 1e-9, 1], y=[0, 0]).verified
    assert not verdict(problem, x=[0, 0, 1], y=[0, 0]).verified
    assert not verdict(problem, x=[0, 1e-9, 1], y=[0, 0]).verified
    assert verdict(problem, x=[0, 1e-9, 0], y=[0, 0]).verified  # nothing needs it


def test_rounding_dust_is_no_trace():
    problem = equations([[1, np.cos(np.pi / 2)]], [0], [0, 0])
    assert verdict(problem, x=[1e-10, 1], y=[0]).verified


@pytest.mark.parametrize("row", [1e-12, 1, 1e12])
@pytest.mark.parametrize("column", [1e-12, 1, 1e12])
@pytest.mark.parametrize("cost", [1e-12, 1, 1e12])
def test_a_vertex_is_judged_in_no_units(row, column, cost):
    problem = equations([[row, row * column]], [row], [cost, 1.000001 * cost * column])
    first, second = np.array([[True, False, False], [False, True, False]])
    y = cost / row
    assert verdict(problem, x=[1, 0], y=[y], basis=first).evidence == "precise"
    assert verdict(problem, x=[0, 1 / column], y=[1.000001 * y], basis=second).evidence != "precise"
    assert verdict(problem, x=[1 + 1e-9, 0], y=[y], basis=first).evidence != "precise"


def test_a_repair_is_held_to_its_proof():
    meters = equations([[1], [1]], [1, 1 + 2e-5], [1])
    claim = {"status": "repaired", "x": [1 + 1e-5], "y": [1, 0], "shift": [1e-5, -1e-5]}
    found = verdict(meters, **claim, repair_certificate=[-1, 1])
    assert found.verified
    assert found.distance_lower_bound == pytest.approx(found.distance)
    assert not verdict(meters, **claim, repair_certificate=[1, -1]).verified


def test_rounding_in_b_is_no_proof_but_one_part_in_1e12_is():
    for b, is_proof in ([0.1, 0.2, 0.3], False), ([1e12, 2e12, 3e12 - 1], True):
        problem = equations([[1, 0], [0, 1], [1, 1]], b, [0, 0])
        assert verdict(problem, "infeasible", certificate=[1, 1, -1]).verified == is_proof


@pytest.mark.parametrize(
    "claim",
    [
        {"x": [1 + 1e-5, 0], "y": [1]},
        {"x": [1 + 1e-5, -1e-5], "y": [1]},
        {"x": [1, 0], "y": [1 + 1e-5]},
        {"x": [0, 1], "y": [1]},
        {"x": [np.nan, 0], "y": [1]},
        {"x": [1, 0], "y": [np.inf]},
        {"x": [1.001, 0], "y": [1], "shift": [1e-3]},
        {"x": [1, 0], "y": [1], "optimum": 1.001},
        {"x": [1, 0]},
    ],
)
def test_a_false_claim_fails(claim):
    assert not verdict(**claim).verified


def test_a_repaired_point_is_held_to_the_moved_b():
    found = verdict(status="repaired", x=[1 + 1e-5, 0], y=[1], shift=[1e-5])
    assert (found.verified, found.shift) == (True, 1e-5)


def test_infeasible_needs_a_farkas_vector():
    infeasible = equations([[1, 1]], [-1], [1, 2])
    assert verdict(infeasible, "infeasible", certificate=[-1]).verified
    for certificate in (None, [0], [1]):
        assert not verdict(infeasible, "infeasible", certificate=certificate).verified
    for certificate in ([1], [-1]):
        assert not verdict(PROBLEM, "infeasible", certificate=certificate).verified


def test_unbounded_needs_a_ray_and_a_feasible_point():
    unbounded = equations([[1, -1]], [1], [-1, 0])
    assert verdict(unbounded, "unbounded", x=[1, 0], certificate=[1, 1]).verified
    assert not verdict(unbounded, "unbounded", x=[0, 0], certificate=[1, 1]).verified
    assert not verdict(unbounded, "unbounded", x=[1, 0], certificate=[1, 0]).verified
    assert not verdict(unbounded, "unbounded", x=[1, 0], certificate=[-1, -1]).verified


def test_rounding_error_beside_a_null_vector_is_no_certificate():
    bounded = equations([[1, -1, 1], [1, -1, 0]], [0, 0], [0, 0, -1])
    assert not verdict(bounded, "unbounded", x=[0, 0, 0], certificate=[1, 1, 1e-13]).verified
    feasible = equations([[1, -1], [1, -1], [1, 0]], [0, 0, 1], [0, 0])
    assert not verdict(feasible, "infeasible", certificate=[1, -1, 1e-13]).verified


def test_noise_follows_the_formula_and_moves_both_ends_of_a_range():
    ranged = replace(equations(np.eye(3), [1, 2, 3], [0, 0, 0]), row_upper=[1, 5, np.inf])
    noisy, draws = add_noise(ranged, 1e-5, 7), 1e-5 * np.random.default_rng(7).random(3)
    np.testing.assert_array_equal(noisy.row_lower, ranged.row_lower + draws)
    np.testing.assert_array_equal(noisy.row_upper, ranged.row_upper + draws)
