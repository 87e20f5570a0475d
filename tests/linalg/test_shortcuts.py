"""Each use of something private to a library: it is in effect, and there is a way without it."""

import json
import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.linalg import (
    cholmod,
    costs,
    kernels,
    normal_matrix,
    products,
    public_routines,
    routines,
)
from pfmtrlp_cli.linalg.column_counts import compute_counts
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.problems.generators import network_flow, with_dense_columns

on_linux_x86 = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="only for Linux on x86-64"
)


def grid(side):
    """The Laplacian of a cube, on which nested dissection beats minimum degree."""
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return sparse.csc_array(sparse.kronsum(sparse.kronsum(line, line), line))


def factor_of(matrix):
    triangle = sparse.tril(matrix, format="csc")
    factor = cholmod.SparseFactor(triangle.indptr, triangle.indices)
    factor.values[:] = triangle.data
    return factor


def assert_answers_survive(take_away):
    network = network_flow(np.random.default_rng(0), 1500, commodities=1)
    problems = network, with_dense_columns(1200, 30, 200), lp.read("transport-20")
    expected = [lp.solve(problem).objective for problem in problems]
    take_away()
    results = [lp.solve(problem) for problem in problems]
    assert all(result.success for result in results)
    assert [result.objective for result in results] == pytest.approx(expected, rel=1e-9)


def test_scipys_loops_are_called_directly():
    assert routines.PRIVATE


@pytest.mark.parametrize("most_stored", [0, normal_matrix.MOST_STORED])
def test_scipys_public_classes_can_stand_in(monkeypatch, most_stored):
    def take_away():
        monkeypatch.setattr(normal_matrix, "MOST_STORED", most_stored)
        monkeypatch.setattr(kernels, "routines", public_routines)
        monkeypatch.setattr(products, "PRIVATE", False)

    assert_answers_survive(take_away)


@pytest.mark.parametrize("change", ["delattr", "setattr"])
def test_a_loop_that_is_gone_or_has_changed_is_noticed(monkeypatch, change):
    other = [lambda *arguments: None] * (change == "setattr")
    getattr(monkeypatch, change)(routines.routines, "csr_todense", *other)
    assert routines._load() is public_routines


def test_cholmods_column_counts_are_read_and_not_computed(monkeypatch):
    monkeypatch.delattr(cholmod, "compute_counts")
    read = factor_of(grid(6)).cost
    monkeypatch.undo()
    monkeypatch.setattr(cholmod, "read_counts", lambda factor, size: None)
    assert factor_of(grid(6)).cost.factor == pytest.approx(read.factor, rel=0.1)


def test_computed_counts_are_those_of_a_dense_factor():
    matrix, order = grid(4), np.random.default_rng(0).permutation(64)
    dense = np.linalg.cholesky(matrix.toarray()[order][:, order])
    counts = compute_counts(Rows.transpose_of(sparse.tril(matrix, format="csc")), order)
    np.testing.assert_array_equal(counts, np.count_nonzero(dense, axis=0))


def test_answers_survive_without_cholmods_counts(monkeypatch):
    assert_answers_survive(lambda: monkeypatch.setattr(cholmod, "read_counts", lambda *_: None))


@pytest.mark.parametrize("has_metis", [True, False])
def test_the_factor_takes_the_ordering_of_metis_where_there_is_one(monkeypatch, has_metis):
    pytest.importorskip("pymetis")
    if not has_metis:
        monkeypatch.setitem(sys.modules, "pymetis", None)
    monkeypatch.setattr(costs, "dissection", lambda size, entries: 0.0)
    matrix = grid(20)
    factor = factor_of(matrix)
    by_amd = factor.cost
    factor.reorder()
    assert factor.factor()
    np.testing.assert_allclose(matrix @ factor.solve(np.ones(8000)), 1)
    assert factor.cost.bytes < 0.95 * by_amd.bytes if has_metis else factor.cost == by_amd


def printed_after_import(expression, **variables):
    program = f"""import ctypes, json, os, threadpoolctl, pfmtrlp_cli.linalg.cholmod
libraries = threadpoolctl.threadpool_info()
print(json.dumps({expression}))"""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS")}
    command = [sys.executable, "-c", program]
    return json.loads(subprocess.check_output(command, env=kept | variables))


@on_linux_x86
def test_cvxopts_blas_takes_the_kernels_of_numpys():
    kernels, variable = printed_after_import(
        "[[each['architecture'] for each in libraries], os.environ.get('OPENBLAS_CORETYPE')]"
    )
    assert variable is None
    assert len(kernels) >= 3
    assert "Prescott" not in kernels or set(kernels) == {"Prescott"}


@on_linux_x86
@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_threaded_blas_comes_before_cvxopts_only_if_threads_are_wanted(threads):
    is_global = "hasattr(ctypes.CDLL(None), 'dpotrf_')"
    assert printed_after_import(is_global, OPENBLAS_NUM_THREADS=threads) == (threads == "2")
