"""The paper's trust-region control of the time step, shared by PFMTRLP and PFMTRLP+."""

import math
from dataclasses import dataclass

# The paper's η_a, η₁ and η₂.
ACCEPTABLE = 1e-6
GOOD_MODEL = 0.25
POOR_MODEL = 0.75
# A step this short changes nothing that rounding does not, and the paper's loop would spin.
_COLLAPSED = 1e-12


@dataclass
class TimeStep:
    """Δt of the implicit Euler step along the Newton flow. The defaults are the paper's."""

    dt: float = 0.9
    growth: float = 2.0
    ceiling: float = math.inf

    @property
    def fraction(self) -> float:
        """The share of the Newton step that Δt amounts to."""
        return self.dt / (1 + self.dt)

    @property
    def collapsed(self) -> bool:
        return self.dt < _COLLAPSED

    def judge(self, rho: float, interior: bool = True) -> bool:
        """Set the next Δt from a trial's ratio ρ, and say if the trial stands."""
        misfit = abs(1 - rho)
        if interior and misfit <= GOOD_MODEL:
            self.dt = min(self.growth * self.dt, self.ceiling)
        elif not (interior and misfit <= POOR_MODEL):
            self.dt /= 2
        return interior and rho >= ACCEPTABLE


def reduction_ratio(before: float, after: float, predicted: float) -> float:
    """ρ: the fall of the residual's norm, over the fall that the linear model predicts."""
    return (before - after) / (before - predicted) if predicted < before else -math.inf
