"""Bounds such as −1e15, which stand for "none" and would cost the iteration all its digits."""

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.scaling import equilibrate
from pfmtrlp_cli.model.arrays import Mask, Sparse, Vector

# Measured from a bound this far away, a value keeps only the seven digits that it needs.
_FAR = 1e9
# Units alone can make it large, so after scaling it must also be this many times a typical bound.
_ABOVE_TYPICAL = 1e6


def far_bounds(A: Sparse, lower: Vector, upper: Vector) -> tuple[Mask, Mask]:
    """Among the bounds of the columns and then the rows, those that are finite but far."""
    bounds = np.array([-lower, upper])
    is_finite = np.isfinite(bounds)
    far = is_finite & (bounds >= _FAR) & (upper - lower >= _FAR)
    if far.any():
        rows, columns = equilibrate(Rows.transpose_of(A))
        scaled = np.abs(bounds) / np.concatenate([columns, 1 / rows])
        given = is_finite & (bounds != 0)
        # Most bounds may stand for "none", but with the same number, which counts once.
        distinct = np.unique(np.abs(bounds[given]), return_index=True)[1]
        far &= scaled >= _ABOVE_TYPICAL * np.quantile(scaled[given][distinct], 0.5, method="lower")
    return far[0], far[1]
