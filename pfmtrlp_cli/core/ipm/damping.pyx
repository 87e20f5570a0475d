"""The proximal term ρ Δx, which caps D at 1/ρ.

In A D Aᵀ, a column near 1e-8 vanishes beside one near 1, and noise makes such columns matter. A cap
brings them back, but drags on the columns that still have far to go. So ρ stays negligible until
refinement fails, and then moves to where the two errors balance, in the user's units.
"""

cimport cython

from pfmtrlp_cli.core.ipm.newton cimport Newton
from pfmtrlp_cli.core.vectors cimport largest, largest_product

# Undisturbed, ρ is this. With much more, a solution 1e8 times the size of b is never reached.
cdef double LEAST = 1e-18
# The cap that resolves columns down to about 1e-10.
cdef double MOST = 1e-3
# It must rise faster than D does, and can afford to fall slowly.
cdef double RISE = 100, FALL = 10
# Refinement has failed if it ends this many times above what is allowed.
cdef double FAILED = 10
# The drag is to blame for the dual residual once it is this share of it.
cdef double BLAME = 0.3


@cython.final
cdef class Damping:
    def __cinit__(self, Newton newton not None, double harmless):
        """An error below `harmless`, in the user's units, is no reason to change."""
        self.newton, self.harmless = newton, harmless

    cdef double now(self) noexcept nogil:
        return max(self.raised, LEAST)

    cdef void learn(self, const double* dx) noexcept nogil:
        """From the direction that was last refined."""
        cdef bint has_failed = self.newton.miss > FAILED
        if not (has_failed or self.raised):
            return
        cdef int m = self.newton.lp.m, n = self.newton.lp.n
        cdef const double* c_unit = self.newton.lp.c_unit
        cdef double miss = 0, drag = self.raised * largest_product(dx, c_unit, n)
        cdef double blamed = BLAME * largest_product(self.newton.iterate.dual, c_unit, n)
        if has_failed:
            miss = largest_product(self.newton.refinement.miss, self.newton.lp.b_unit, m)
        if miss > max(self.harmless, drag):
            self.raised = min(RISE * max(self.raised, 1 / largest(self.newton.d, n)), MOST)
        elif drag > max(self.harmless, miss, blamed):
            self.raised /= FALL
