import numpy as np
import pytest
from scipy.linalg.blas import daxpy

from pfmtrlp_cli.linalg import kernels


@pytest.mark.parametrize("size", [0, 1, 8192, 8193, 30_001])
def test_a_step_is_added_in_pieces_too_short_to_wake_blas_threads(size, monkeypatch):
    counts = []

    def counted(x, y, n, *rest, **offsets):
        counts.append(n)
        return daxpy(x, y, n, *rest, **offsets)

    monkeypatch.setattr(kernels, "daxpy", counted)
    start, step = np.random.default_rng(size).normal(size=(2, size))
    moved = kernels.along(start, 0.3, step)
    assert moved == pytest.approx(start + 0.3 * step)
    assert sum(counts) == size
    assert max(counts, default=0) <= 10_000
