"""The one form of a linear program that the parts of the core hand to each other."""

cimport cython
from libc.math cimport INFINITY, isfinite

from pfmtrlp_cli.core.memory cimport Arena, double_array, read_doubles
from pfmtrlp_cli.core.sparse cimport Matrix


@cython.final
cdef class Lp:
    """Minimise cᵀx + offset with Ax − r = 0, where the variables v = (x, r) lie between bounds.

    So variable n + i is the activity of row i. With row prices y, the reduced cost of x is c − Aᵀy
    and that of r is y. An Lp is never changed once it is built.
    """

    def __init__(self):
        raise TypeError("use Lp.of")

    @staticmethod
    def of(Matrix A not None, c, lower, upper, double offset=0.0):
        """`lower` and `upper` are those of the columns and then the rows."""
        cdef Lp lp = new_lp(A, offset)
        cdef int k
        read_doubles(c, lp.cost, lp.n)
        read_doubles(lower, lp.lower, lp.n + lp.m)
        read_doubles(upper, lp.upper, lp.n + lp.m)
        for k in range(lp.n + lp.m):
            if not (isfinite(lp.cost[k]) and lp.lower[k] < INFINITY and lp.upper[k] > -INFINITY):
                raise ValueError(f"variable {k} has a cost or a bound that is no usable number")
            if lp.lower[k] > lp.upper[k]:
                raise ValueError(f"the bounds of variable {k} cross")
        return lp

    def changed(self, *, c=None, lower=None, upper=None):
        """With other costs or bounds, and the same matrix."""
        cdef Lp lp = Lp.of(
            self.A,
            self.c if c is None else c,
            self.lower_bounds if lower is None else lower,
            self.upper_bounds if upper is None else upper,
            self.offset,
        )
        lp.transpose = self.transpose
        return lp

    @property
    def c(self):
        return double_array(self.cost, self.n)

    @property
    def lower_bounds(self):
        return double_array(self.lower, self.n + self.m)

    @property
    def upper_bounds(self):
        return double_array(self.upper, self.n + self.m)

    cpdef Matrix by_rows(self):
        """Aᵀ, which is made once."""
        if self.transpose is None:
            self.transpose = self.A.transposed()
        return self.transpose


cdef Lp new_lp(Matrix A, double offset):
    """With zeros for the costs and bounds, for the caller to fill in."""
    cdef Lp lp = Lp.__new__(Lp)
    cdef int count = A.rows + A.columns
    lp.arena = Arena()
    lp.cost = lp.arena.doubles(count)
    lp.lower, lp.upper = lp.arena.doubles(count), lp.arena.doubles(count)
    lp.A, lp.m, lp.n, lp.offset = A, A.rows, A.columns, offset
    return lp
