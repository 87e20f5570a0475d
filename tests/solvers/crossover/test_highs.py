from dataclasses import replace

import highspy
import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.solvers.budget import Budget
from pfmtrlp_cli.solvers.crossover import basis
from pfmtrlp_cli.solvers.crossover.form import Form
from pfmtrlp_cli.solvers.crossover.highs import Highs
from pfmtrlp_cli.solvers.crossover.vertex import Allowance, Vertex
from tests.exact.families import model
from tests.random_lps import random_lp, truth


def crossed_over(problem):
    near, form = lp.solve(problem, crossover=False), Form.of(problem)
    highs = Highs(form, Budget(Settings()))
    return form, highs.cross_over(*form.scaled(near.x, near.y))


@pytest.mark.parametrize("name", ["exam-1", "transport-20"])
def test_an_optimal_crossover_needs_no_run_and_no_second_factor(name, monkeypatch):
    monkeypatch.delattr(Highs, "run")
    monkeypatch.delattr(basis, "lu_factor")
    result = lp.solve(lp.read(name))
    assert (result.status, result.verified, result.basis is None) == ("optimal", True, False)


@pytest.mark.parametrize("size", [1e-30, 1.0, 1e20])
def test_highss_factor_solves_with_the_tight_rows_at_any_size(size):
    problems = [p for p in map(random_lp, range(60)) if truth(p)[0] == "optimal"]
    proposals = [(form, found) for form, found in map(crossed_over, problems) if found]
    assert len(proposals) > 10
    for form, (basic, _, factor) in proposals:
        K = form.A.dense()[np.ix_(~basic[form.n :], basic[: form.n])]
        rhs = np.cos(np.arange(len(K)))
        assert K @ factor.solve(size * rhs, "N") / size == pytest.approx(rhs)
        assert K.T @ factor.solve(size * rhs, "T") / size == pytest.approx(rhs)


def test_highss_factor_is_not_taken_if_it_has_dropped_an_entry():
    problem = model([[1, 0.5], [1, 1]], [-1, -1], row_upper=[1, 5])
    assert crossed_over(problem)[1].factor is not None
    assert crossed_over(replace(problem, A=[[1, 1e-17], [1, 1]]))[1].factor is None


def test_a_vertex_outlives_the_factor_that_it_borrowed():
    form, found = crossed_over(lp.read("transport-20"))
    position, allowance = form.position(found.side), Allowance.none(form)
    vertex = Vertex(form, found.basic, position, allowance, factor=found.factor)
    found.factor.solve = None
    again = vertex.basis.dual(np.zeros(form.m), form.c, allowance.costs, basis.Noise(0.0))
    assert again.z == pytest.approx(vertex.y)


def test_a_crossover_that_only_seems_optimal_goes_on_to_the_optimum():
    problem = model([[1, 1, 1]], [1, 1 + 1e-12, 1 - 1e-12], row_lower=[1], row_upper=[1])
    for order in [0, 1, 2], [2, 0, 1], [1, 2, 0]:
        result = lp.solve(replace(problem, c=problem.c[order]))
        assert result.x.tolist() == [float(k == 2) for k in order]


def test_our_own_factor_takes_over_if_highs_refuses_a_solve(monkeypatch):
    expected = lp.solve(problem := lp.read("transport-20")).objective
    monkeypatch.setattr(
        highspy.Highs, "getBasisSolve", lambda self, rhs: (highspy.HighsStatus.kError, 0 * rhs)
    )
    result = lp.solve(problem)
    assert (result.verified, result.basis is None) == (True, False)
    assert result.objective == pytest.approx(expected, rel=1e-14)
