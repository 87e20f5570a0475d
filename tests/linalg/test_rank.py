import tracemalloc

import numpy as np
import pytest
from scipy import sparse

import pfmtrlp_cli as lp
from pfmtrlp_cli.linalg.rank import matrix_rank, outside_range
from pfmtrlp_cli.model.slack_form import SlackForm
from pfmtrlp_cli.problems.catalogue import PAPER_SET
from tests.random_lps import random_lp
from tests.support import manifest


@pytest.mark.parametrize("seed", range(40))
def test_rank_and_projection_are_those_of_the_svd(seed, monkeypatch):
    A = random_lp(seed, largest=25).A
    dense, b = A.toarray(), np.random.default_rng(seed).normal(size=A.shape[0])
    expected = b - dense @ np.linalg.lstsq(dense, b)[0]
    assert matrix_rank(A) == (np.linalg.matrix_rank(dense) if dense.size else 0)
    np.testing.assert_allclose(outside_range(A, b), expected, atol=1e-10)
    monkeypatch.setenv("PFMTRLP_MAX_RANK_BYTES", "1")
    np.testing.assert_allclose(outside_range(A, b), expected, atol=1e-5)


def test_past_the_limit_the_rank_is_blank(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_RANK_BYTES", "1")
    assert matrix_rank(sparse.csc_array(np.ones((3, 3)))) is None


@pytest.mark.parametrize("name", PAPER_SET)
def test_the_papers_ranks_are_the_manifests(name, netlib):
    assert matrix_rank(SlackForm.of(lp.read(name)).A) == int(manifest()[name]["rank"])


def test_dense_columns_that_become_singletons_take_no_quadratic_memory():
    m = 2000
    A = sparse.hstack([sparse.eye_array(m, m - 1), np.ones((m, 5))], format="csc")
    tracemalloc.start()
    rank, peak = matrix_rank(A), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (rank, peak < 200 * A.nnz) == (m, True)
