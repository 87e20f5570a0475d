"""Paths, small models and independent readers that several tests share."""

import csv
import os
import re
import shutil
import sys
import time
from importlib import import_module
from pathlib import Path

import highspy
import numpy as np
import psutil
import pytest
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests/formats/cases"
PLAIN = CASES / "plain.mps"  # its optimum is 17
EXAMPLE = ROOT / "data/examples/flowmeters.mps"
COMMAND = [sys.executable, "-m", "pfmtrlp_cli"]
_folder = os.environ.get("PFMTRLP_DATA_DIR")
NETLIB = Path(_folder).resolve() if _folder else None


def manifest(folder=""):
    with (NETLIB / folder / "manifest.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def equations(A, b, c, lower=0.0, upper=np.inf, **rest):
    n = len(c)
    bounds = {"lower": np.full(n, lower), "upper": np.full(n, upper)}
    return Problem(A=A, c=c, row_lower=b, row_upper=b, **bounds, **rest)


def given_to_highs(problem):
    highs, A = highspy.Highs(), problem.A
    highs.silent()
    sizes = (*A.shape[::-1], A.nnz, 1, int(problem.sense), problem.offset)
    bounds = problem.lower, problem.upper, problem.row_lower, problem.row_upper
    entries = A.indptr.astype("i4"), A.indices.astype("i4"), A.data
    highs.passModel(*sizes, problem.c, *bounds, *entries, np.zeros(A.shape[1], "i4"))
    return highs


def read_by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    lp = highs.getLp()
    matrix = lp.a_matrix_
    entries = np.array(matrix.value_), np.array(matrix.index_, dtype=int), matrix.start_
    return Problem(
        A=sparse.csc_array(entries, shape=(lp.num_row_, lp.num_col_)),
        c=lp.col_cost_,
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
    )


def assert_same_model(one, other):
    for field in ("c", "row_lower", "row_upper", "lower", "upper", "offset", "maximize"):
        np.testing.assert_array_equal(getattr(one, field), getattr(other, field), err_msg=field)
    assert one.A.shape == other.A.shape
    assert (one.A != other.A).nnz == 0


def without_times(results):
    def timeless(record):
        return {key: record[key] for key in record if not re.search("time|memory", key)}

    return [
        timeless(run) | {"stages": list(map(timeless, run.get("stages", [])))}
        for run in results["runs"]
    ]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the awaited event did not happen"
        time.sleep(0.02)


def program(name):
    """An outside program. Its tests skip without it, unless all are asked for."""
    if not (shutil.which(name) or os.environ.get("PFMTRLP_TEST_TOOLS")):
        pytest.skip(f"needs {name}: apt-get install glpk-utils coinor-clp")
    return name


def tool(name):
    """A modelling tool's module. Its tests skip without it, unless all are asked for."""
    if os.environ.get("PFMTRLP_TEST_TOOLS"):
        return import_module(name)
    return pytest.importorskip(name, reason=f'needs {name}: pip install ".[tools]"')
