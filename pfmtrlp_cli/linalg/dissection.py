"""Nested dissection by METIS, which halves the flops of many large factors."""

import numpy as np
from scipy import sparse

from pfmtrlp_cli.model.arrays import Indices


def nested_dissection(indptr: Indices, indices: Indices) -> Indices | None:
    """An ordering for this lower triangle. None on a platform for which pymetis has no wheel."""
    try:
        import pymetis
    except ImportError:
        return None
    size = len(indptr) - 1
    triangle = sparse.csc_array((np.ones(len(indices)), indices, indptr), shape=(size, size))
    graph = (triangle - triangle.T).tocsr()  # both halves, and no diagonal
    adjacency = pymetis.CSRAdjacency(graph.indptr.astype(np.int64), graph.indices.astype(np.int64))
    return np.asarray(pymetis.nested_dissection(adjacency)[0])
