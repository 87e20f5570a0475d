"""Sparse problems with a block of dense columns, or of dense rows."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.problem import Problem


def with_dense_columns(m, count, entries, transposed=False):
    """A packing problem on a band of width two and `count` columns of this many entries."""
    rng = np.random.default_rng(0)
    rows = np.concatenate([rng.choice(m, entries, replace=False) for _ in range(count)])
    places = rows, np.arange(count).repeat(entries)
    dense = sparse.csc_array((rng.uniform(0.1, 1, len(rows)), places), shape=(m, count))
    band = sparse.diags_array(list(rng.uniform(0.5, 1, (2, m))), offsets=[0, 1], shape=(m, m + 1))
    A = sparse.hstack([band, dense], format="csc")
    A = A.T.tocsc() if transposed else A
    m, n = A.shape
    b, c = A @ rng.random(n), A.T @ rng.random(m) * rng.uniform(0.9, 1.1, n)
    bounds = {"lower": np.zeros(n), "upper": np.full(n, np.inf)}
    return Problem(A=A, c=c, row_lower=np.full(m, -np.inf), row_upper=b, **bounds, maximize=True)
