"""The paper's trust-region control of the time step, shared by PFMTRLP and PFMTRLP+."""

cimport cython
from libc.math cimport INFINITY, fabs, isnan

# The paper's η_a, η₁ and η₂.
cdef double ACCEPTABLE = 1e-6, GOOD_MODEL = 0.25, POOR_MODEL = 0.75
# A step this short changes nothing that rounding does not, and the paper's loop would spin.
cdef double COLLAPSED = 1e-12


@cython.final
cdef class TimeStep:
    """Δt of the implicit Euler step along the Newton flow. The defaults are the paper's.

    With a growth of one there is no trust region: Δt stays, and each interior trial stands.
    """

    def __init__(self, double dt=0.9, double growth=2.0, double ceiling=INFINITY):
        self.dt, self.growth, self.ceiling = dt, growth, ceiling

    @property
    def fraction(self):
        return share_of_step(self.dt)

    @property
    def collapsed(self):
        return has_collapsed(self.dt)

    def judge(self, double rho, bint interior=True):
        return self.control(rho, interior)

    cdef bint control(self, double rho, bint interior) noexcept nogil:
        """Set the next Δt from a trial's ratio ρ, and say if the trial stands."""
        cdef double misfit = fabs(1 - rho)
        if self.growth == 1 and interior:
            return not isnan(rho)
        if interior and misfit <= GOOD_MODEL:
            self.dt = min(self.growth * self.dt, self.ceiling)
        elif not (interior and misfit <= POOR_MODEL):
            self.dt /= 2
        return interior and rho >= ACCEPTABLE


cdef double share_of_step(double dt) noexcept nogil:
    """The share of the Newton step that Δt amounts to."""
    return dt / (1 + dt)


cdef bint has_collapsed(double dt) noexcept nogil:
    return dt < COLLAPSED


cpdef double reduction_ratio(double before, double after, double predicted) noexcept nogil:
    """ρ: the fall of the residual's norm, over the fall that the linear model predicts."""
    return (before - after) / (before - predicted) if predicted < before else -INFINITY
