"""SuperLU's factors of a simplex basis. Given a singular matrix, `splu` can crash the process."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import spilu, splu

from pfmtrlp_cli.linalg.kernels import Rows

# A basis is nearly triangular, and supernodes would only cost time.
_NO_SUPERNODES = {"relax": 1, "panel_size": 1}


def lu_factor(Kt: Rows, *, may_be_singular: bool) -> Any:
    """The factor of a square K, or None if it is singular. Allowing for that doubles the time."""
    matrix = sparse.csc_array((Kt.data, Kt.indices, Kt.indptr), shape=(Kt.width, Kt.height))
    try:
        if not may_be_singular:
            return splu(matrix, **_NO_SUPERNODES)
        if not _has_full_structural_rank(Kt):
            return None
        # The incomplete factorisation survives a zero pivot, and here it drops nothing.
        return spilu(matrix, 0.0, drop_rule="basic", diag_pivot_thresh=1.0, **_NO_SUPERNODES)
    except RuntimeError:
        return None


def _has_full_structural_rank(Kt: Rows) -> bool:
    """As a flow through columns and then rows. SciPy's own test takes minutes on some bases."""
    size, count = Kt.height, len(Kt.data)
    source, sink = 2 * size, 2 * size + 1
    heads = np.concatenate([size + Kt.indices, np.full(size, sink), np.arange(size)])
    starts = np.concatenate([Kt.indptr, count + 1 + np.arange(size), [len(heads)] * 2])
    arcs = np.ones(len(heads), np.int32), heads.astype(np.int32), starts.astype(np.int32)
    network = sparse.csr_array(arcs, shape=(sink + 1, sink + 1))
    return bool(maximum_flow(network, source, sink).flow_value == size)
