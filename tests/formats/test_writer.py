from dataclasses import replace

import numpy as np
import pytest
import swiglpk as glpk
from hypothesis import given
from hypothesis import strategies as st

from pfmtrlp_cli.formats.glpk_form import for_glpk
from pfmtrlp_cli.formats.mps_writer import to_mps
from pfmtrlp_cli.formats.reader import parse, read_file
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.problem import Problem
from tests.random_lps import random_lp, rescaled
from tests.support import CASES, EXAMPLE, assert_same_model, equations, read_by_highs

AWKWARD = ["a b", "a_b", "$x", "*", "RHS", "COST", "NAME", "BND", "'MARKER'", "é", "x" * 300, "1e5"]


def read_by_glpk(path):
    model = glpk.glp_create_prob()
    assert glpk.glp_read_mps(model, glpk.GLP_MPS_FILE, None, str(path)) == 0
    m, n = glpk.glp_get_num_rows(model), glpk.glp_get_num_cols(model)
    A, rows, values = np.zeros((m, n)), glpk.intArray(m + 1), glpk.doubleArray(m + 1)
    for j in range(n):
        for k in range(1, glpk.glp_get_mat_col(model, j + 1, rows, values) + 1):
            A[rows[k] - 1, j] = values[k]

    def each(getter, count):
        return [getter(model, k + 1) for k in range(count)]

    return Problem(
        A=A,
        c=each(glpk.glp_get_obj_coef, n),
        row_lower=each(glpk.glp_get_row_lb, m),
        row_upper=each(glpk.glp_get_row_ub, m),
        lower=each(glpk.glp_get_col_lb, n),
        upper=each(glpk.glp_get_col_ub, n),
        offset=glpk.glp_get_obj_coef(model, 0),
    )


def assert_reads_back(problem, reader, path):
    path.write_text(to_mps(problem), encoding="utf-8")
    found = reader(path)
    # MPS gives a range by one end and a width, and their sum cannot hit every other end.
    ranged = np.isfinite(problem.row_upper - problem.row_lower) & (
        problem.row_upper > problem.row_lower
    )
    ends = {}
    for name in ("row_lower", "row_upper"):
        wanted, got = getattr(problem, name), getattr(found, name)
        np.testing.assert_allclose(got, wanted, rtol=3e-16)
        ends[name] = np.where(ranged, wanted, got)
    assert_same_model(replace(found, **ends), problem)


@pytest.mark.parametrize("seed", range(60))
def test_three_readers_get_the_same_model_back(seed, tmp_path):
    problem = add_noise(rescaled(random_lp(seed), seed, 3), 1e-5 * (seed % 2), seed)
    if seed % 3 == 0:
        m, n = problem.A.shape
        names = [*np.random.default_rng(seed).permutation(AWKWARD).tolist(), "y", "z"]
        problem = replace(problem, row_names=tuple(names[:m]), column_names=tuple(names[:n]))
    assert_reads_back(problem, read_file, tmp_path / "ours.mps")
    assert_reads_back(problem, read_by_highs, tmp_path / "highs.mps")
    assert_reads_back(for_glpk(problem), read_by_glpk, tmp_path / "glpk.mps")


@given(st.floats(-1e19, 1e19), st.floats(-1e19, 1e19), st.text())
def test_any_number_and_any_name_survive(one, other, name):
    problem = equations([[one]], [other], [other], lower=one, upper=other, offset=one)
    named = replace(problem, name=name, row_names=(name,), column_names=(name,))
    assert_same_model(parse(to_mps(named).encode(), "m", "m"), problem)


@pytest.mark.parametrize("name", ["noisy.mps", "noisy.mps.gz"])
def test_convert_writes_the_noise_that_solve_adds(name, pfmtrlp, tmp_path):
    assert pfmtrlp("convert", EXAMPLE, name, "--noise", 1e-5, "--seed", 3).code == 0
    assert_same_model(read_file(tmp_path / name), add_noise(read_file(EXAMPLE), 1e-5, 3))


def test_convert_warns_of_what_glpk_would_misread(pfmtrlp, tmp_path):
    source = CASES / "objective_constant.mps"
    assert "--glpk" in pfmtrlp("convert", source, "out.mps").err
    assert pfmtrlp("convert", source, "out.mps", "--glpk").err == ""
    assert pfmtrlp("solve", "out.mps", "--json").json["objective"] == pytest.approx(12)
