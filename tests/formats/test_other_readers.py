"""glpsol, clp and HiGHS get our optimum from a written file, or we have warned."""

import re
import subprocess
import warnings
from dataclasses import replace

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.random_lps import random_lp, truth
from tests.support import equations, program, read_by_highs

AWKWARD = [
    *("a b", "é", "$x", "*", "-", "+", "1", "1e5", "e1", "inf", "free", "end", "st", "a|b", "a:b"),
    *("RHS", "BND", "COST", "obj", "MARKER", "'MARKER'", "ENDATA", "CONSTANT", "\\", "\ud800", ""),
    *("x" * size for size in (*range(2, 24), 159, 160, 253, 254, 300)),
    *("é" * size for size in (4, 5, 80)),
]
MODEL = equations([[1, 1]], [2], [1, 2])
EDGES = {
    "a free row": replace(MODEL, c=[1, -1], row_lower=[-np.inf], row_upper=[np.inf]),
    "a free row with a ray below": replace(
        MODEL, lower=[-np.inf, 0], row_lower=[-np.inf], row_upper=[np.inf]
    ),
    "a constant": replace(MODEL, offset=7),
    "a maximum": replace(MODEL, maximize=True),
    "no rows": equations(np.zeros((0, 1)), [], [1], lower=2),
    "no columns": equations(np.zeros((1, 0)), [0], []),
    "a long name of a range": replace(MODEL, row_lower=[1], row_names=("r" * 253,)),
    "a long title": replace(MODEL, name="😀" * 300),
}


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, errors="replace").stdout


def by_glpk(path):
    kind = "--lp" if path.endswith(".lp") else "--freemps"
    log = output_of(program("glpsol"), kind, path, "--nopresol", "-w", "answer")
    assert re.search("OPTIMAL|UNBOUNDED|FEASIBLE", log), log
    with open("answer", errors="replace") as file:  # noqa: PTH123
        optimum = re.search(r"(?m)^s bas \d+ \d+ f f (\S+)", file.read())
    return optimum and float(optimum[1])


def by_clp(path):
    log = output_of(program("clp"), "-import", path, "-presolve", "off", "-primalSimplex")
    last = re.search(r"(?m)^(\w+) objective (\S+) - ", log)
    assert last, log
    return float(last[2]) if last[1] == "Optimal" else None


def by_highs(path):
    return optimum_of(read_by_highs(path))


def optimum_of(problem):
    result = lp.solve(problem)
    return result.objective if result.status == "optimal" else None


def assert_right_or_warned(problem, optimum, path, reader):
    for glpk in (False, True):
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always")
            lp.write(problem, path, glpk=glpk)
        if {by_glpk: "GLPK", by_clp: "Clp", by_highs: "HiGHS"}[reader] in str([*map(str, seen)]):
            assert not glpk
            continue
        sign = problem.sense if glpk else 1
        wanted = None if optimum is None else pytest.approx(sign * optimum, rel=1e-7, abs=1e-7)
        assert reader(path) == wanted


@pytest.mark.parametrize("path", ["model.lp", "model.mps"])
@pytest.mark.parametrize("reader", [by_glpk, by_clp, by_highs])
class TestEachReader:
    @pytest.mark.parametrize("edge", EDGES)
    def test_models_at_the_edge_of_the_format(self, edge, path, reader):
        assert_right_or_warned(EDGES[edge], optimum_of(EDGES[edge]), path, reader)

    def test_random_models_with_awkward_names(self, path, reader):
        for seed in range(12):
            problem, rng = random_lp(seed), np.random.default_rng(seed)
            rows, columns = (
                tuple(AWKWARD[k] for k in rng.permutation(len(AWKWARD))[:size])
                for size in problem.A.shape
            )
            named = replace(problem, row_names=rows, column_names=columns)
            assert_right_or_warned(named, truth(problem)[1], path, reader)


def test_glpk_keeps_a_tiny_entry_only_in_the_lp_format():
    problem = equations([[1e-13]], [1], [1e-12])
    with pytest.warns(UserWarning, match="GLPK takes a number below 1e-12 for zero"):
        lp.write(problem, "model.mps")
    lp.write(problem, "model.lp")
    assert (by_glpk("model.mps"), by_glpk("model.lp")) == (None, pytest.approx(10))
