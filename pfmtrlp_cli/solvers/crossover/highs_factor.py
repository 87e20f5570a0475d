"""HiGHS's LU factor of its basis, in place of one of our own."""

import highspy
import numpy as np

from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.solvers.crossover.basis import SingularError

# HiGHS drops numbers below 1e-14 from a solve, and our residuals are smaller, so we scale them up.
_SCALE = 2.0**256


class HighsFactor:
    """Solves with the tight rows and the basic columns. Valid until HiGHS is used again."""

    def __init__(self, highs: highspy.Highs, rows: Indices, places: Indices) -> None:
        """`places` says where each basic column stands in HiGHS's basis."""
        self._highs, self._size, self._rows, self._places = highs, highs.getNumRow(), rows, places

    def solve(self, rhs: Vector, trans: str) -> Vector:
        solve, given, wanted = self._highs.getBasisSolve, self._rows, self._places
        if trans == "T":
            solve, given, wanted = self._highs.getBasisTransposeSolve, wanted, given
        whole = np.zeros(self._size)
        whole[given] = rhs * _SCALE
        status, solution = solve(whole)
        if status != highspy.HighsStatus.kOk:
            raise SingularError
        return solution[wanted] / _SCALE
