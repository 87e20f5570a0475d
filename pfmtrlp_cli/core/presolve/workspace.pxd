cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int8_t, int64_t

from pfmtrlp_cli.core.lp cimport Lp
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.presolve.lines cimport Line, Lines
from pfmtrlp_cli.core.watch cimport Watch


# The relative error of a short sum. What differs by less is taken to be equal.
cdef double ROUNDING
# An entry to divide by needs this share of the largest in its line, or errors would grow.
cdef double SMALLEST_PIVOT


cdef struct Variable:
    double lower, upper, cost
    # The largest terms that went into the bounds and into the cost, which tell their rounding.
    double bound_terms, cost_terms
    int changes  # since the rules last looked at it
    bint is_gone, is_queued, has_new_bounds


cdef struct Point:
    double* value
    double* price  # the reduced cost, which for a row is its y
    int8_t* place  # which for a fixed variable is the side that its price presses on
    bint is_basis  # or else the places mean nothing
    # Of use only for what has gone: its line and its variable as they were then.
    const Line* lines
    const Variable* variables


cdef struct Step:
    void (*undo)(const Step* step, Point* point) noexcept nogil
    # Each undo says what it keeps in these.
    int variable, other, row
    int8_t side
    bint sets_lower, sets_upper
    double ratio, value, lower, upper


ctypedef void (*Undo)(const Step* step, Point* point) noexcept nogil


@cython.final
cdef class Workspace:
    cdef Arena arena
    cdef Watch watch
    cdef Lines matrix
    cdef Line* lines
    cdef Variable* variables
    cdef int m, n, rows_left, columns_left
    cdef double offset, tolerance
    cdef double allowance  # the work that changes to the matrix may still take
    cdef Step* steps
    cdef int64_t step_count, step_room
    cdef int* queue
    cdef int queue_start, queue_length

    cdef Step* record(self, Undo undo, int variable) except NULL nogil
    cdef void enqueue(self, int k) noexcept nogil
    cdef int dequeue(self) noexcept nogil
    cdef void touch(self, int k) noexcept nogil
    cdef void touch_crossing(self, int k) noexcept nogil
    cdef void set_bounds(self, int k, double lower, double upper) noexcept nogil
    cdef void subtract_from_costs(self, int row, double price) noexcept nogil
    cdef bint swamps_costs(self, int row, double price) noexcept nogil
    cdef int check_miss(self, double miss, double terms) except -1 nogil
    cdef void remove(self, int k) noexcept nogil
    cdef int drop_row(self, int row) except -1 nogil
    cdef int fix(self, int column, double value, int side) except -1 nogil
    cdef int fix_at(self, int column, int side) except -1 nogil


cdef Workspace new_workspace(Lp lp, Watch watch, double tolerance)


# A side is AT_LOWER or AT_UPPER, which are −1 and 1.
cdef inline double bound_at(const Variable* variable, int side) noexcept nogil:
    return variable.lower if side < 0 else variable.upper


cdef inline bint has_bound(const Variable* variable, int side) noexcept nogil:
    return fabs(bound_at(variable, side)) < INFINITY


cdef inline int side_times(int side, double factor) noexcept nogil:
    """The side of factor × v, when v is at `side`."""
    return side if factor > 0 else -side


cdef inline int pressed_side(double price) noexcept nogil:
    return -1 if price >= 0 else 1
