"""The proximal term ρ Δx, which caps D at 1/ρ.

In A D Aᵀ, a column near 1e-8 vanishes beside one near 1, and noise makes such columns matter. A cap
brings them back, but drags on the columns that still have far to go. So ρ stays negligible until
refinement fails, and then moves to where the two errors balance, in the user's units.
"""

from pfmtrlp_cli.model.arrays import Vector, largest
from pfmtrlp_cli.solvers.plus.iteration.newton import NewtonSystem
from pfmtrlp_cli.solvers.plus.iteration.point import Point
from pfmtrlp_cli.solvers.plus.preparation.scaled import ScaledLp

# Undisturbed, ρ is this share of μ between these ends: any more, and a solution 1e8 times the size
# of b is never reached.
_SHARE_OF_MU, _LEAST, _UNDISTURBED = 1e-7, 1e-18, 1e-15
# The cap that resolves columns down to about 1e-10.
_MOST = 1e-3
_RISE, _FALL = 100.0, 10.0
# The drag is to blame for the dual residual once it is this share of it.
_BLAME = 0.3


class Damping:
    def __init__(self, lp: ScaledLp, harmless: float) -> None:
        """An error below `harmless`, in the user's units, is no reason to change."""
        self._lp, self._harmless = lp, harmless
        self._raised = 0.0
        self.floor = 0.0

    def at(self, mu: float) -> float:
        return max(self._raised, self.floor, min(max(_SHARE_OF_MU * mu, _LEAST), _UNDISTURBED))

    def learn(self, newton: NewtonSystem, step: Point, dual_residual: Vector) -> None:
        lp, failed = self._lp, newton.has_failed
        if not (failed or self._raised):
            return
        miss = largest(newton.miss * lp.b_unit) if failed else 0.0
        drag = self._raised * largest(step.x * lp.s_unit)
        if miss > max(self._harmless, drag):
            in_effect = max(self._raised, 1 / newton.d.max(initial=_LEAST))
            self._raised = min(_RISE * in_effect, _MOST)
        elif drag > max(self._harmless, miss, _BLAME * largest(dual_residual * lp.s_unit)):
            self._raised /= _FALL
