"""The order of the rules, the reduced problem, and the replay of the undos."""

cimport cython
from libc.math cimport INFINITY, isfinite
from libc.stdint cimport int8_t, int64_t

from pfmtrlp_cli.core.lp cimport AT_LOWER, AT_UPPER, AT_ZERO, BASIC, Lp, new_lp
from pfmtrlp_cli.core.memory cimport Arena, double_array, flag_array, int_array, read_doubles
from pfmtrlp_cli.core.presolve.columns cimport reduce_column
from pfmtrlp_cli.core.presolve.implied cimport use_implied_bounds
from pfmtrlp_cli.core.presolve.lines cimport Entry
from pfmtrlp_cli.core.presolve.parallel cimport remove_parallel_columns, remove_parallel_rows
from pfmtrlp_cli.core.presolve.rows cimport reduce_row
from pfmtrlp_cli.core.presolve.substitution cimport substitute_doubleton, substitute_free_columns
from pfmtrlp_cli.core.presolve.workspace cimport (
    Point,
    Variable,
    Workspace,
    has_bound,
    new_workspace,
    pressed_side,
)
from pfmtrlp_cli.core.sparse cimport Matrix, new_matrix
from pfmtrlp_cli.core.watch cimport Watch

# Above the rounding of a long chain of substitutions, and far below any noise in a user's data.
cdef double TOLERANCE = 1e-13
# A round costs about one of twenty iterations. The next seldom removes more than this one.
cdef double WORTHWHILE_SHARE = 0.05
# Each round reads the whole problem, so their number is bounded.
cdef int MOST_ROUNDS = 20


def presolve(Lp lp not None, Watch watch not None, double tolerance=TOLERANCE):
    """A smaller problem, with no fixed or empty column and no free or empty row.

    Raises ConflictError if a row misses by more than `tolerance` times one plus the size of its
    terms, and UnboundedError if a column improves the objective without end.
    """
    if lp.A is None or not 0 <= tolerance < INFINITY:
        raise ValueError("expected an Lp from Lp.of, and a finite tolerance that is not negative")
    cdef Workspace work = new_workspace(lp, watch, tolerance)
    cdef Presolved presolved = Presolved.__new__(Presolved)
    with nogil:
        apply_rules(work)
    presolved.origin = work.arena.ints(work.columns_left + work.rows_left)
    presolved.lp, presolved.work = what_is_left(work, presolved.origin), work
    return presolved


cdef int apply_rules(Workspace work) except -1 nogil:
    cdef int _round, rows, columns
    settle(work)
    for _round in range(MOST_ROUNDS):
        rows, columns = work.rows_left, work.columns_left
        remove_parallel_rows(work)
        remove_parallel_columns(work)
        settle(work)
        use_implied_bounds(work)
        settle(work)
        substitute_free_columns(work)
        settle(work)
        if (
            rows - work.rows_left <= WORTHWHILE_SHARE * rows
            and columns - work.columns_left <= WORTHWHILE_SHARE * columns
        ):
            break
    return 0


cdef int settle(Workspace work) except -1 nogil:
    """Apply the rules that look at a single line to all that have changed, and follow them up."""
    cdef int k
    for k in range(work.n + work.m):
        if work.variables[k].changes > 0:
            work.enqueue(k)
    while work.queue_length > 0:
        k = work.dequeue()
        if not work.variables[k].is_gone:
            work.watch.tick(work.lines[k].length + 1)
            visit(work, k)
    return 0


cdef inline int visit(Workspace work, int k) except -1 nogil:
    cdef Variable* variable = work.variables + k
    if variable.has_new_bounds:
        variable.has_new_bounds = False
        work.touch_crossing(k)
    if k < work.n:
        return reduce_column(work, k)
    reduce_row(work, k)
    if not variable.is_gone and work.lines[k].length == 2 and variable.lower == variable.upper:
        substitute_doubleton(work, k)
    return 0


cdef Lp what_is_left(Workspace work, int* origin):
    """Fills in `origin`. The rows within each column are sorted."""
    cdef int i, j, k, p, count = 0, m = work.rows_left, n = work.columns_left
    cdef Matrix A = new_matrix(m, n, work.matrix.entries)
    cdef Lp lp = new_lp(A, work.offset)
    cdef int* filled = work.arena.ints(work.n)
    cdef Entry* entries
    cdef bint is_usable = True
    with nogil:
        for k in range(work.n + work.m):
            if not work.variables[k].is_gone:
                origin[count], lp.cost[count] = k, work.variables[k].cost
                lp.lower[count], lp.upper[count] = work.variables[k].lower, work.variables[k].upper
                is_usable &= lp.lower[count] < INFINITY and lp.upper[count] > -INFINITY
                is_usable &= isfinite(lp.cost[count]) != 0
                count += 1
        for j in range(n):
            filled[origin[j]] = A.start[j]
            A.start[j + 1] = A.start[j] + work.lines[origin[j]].length
        for i in range(m):
            entries = work.lines[origin[n + i]].entries
            for k in range(work.lines[origin[n + i]].length):
                p = filled[entries[k].index]
                filled[entries[k].index] = p + 1
                A.index[p], A.value[p] = i, entries[k].value
                is_usable &= isfinite(entries[k].value) != 0
    work.arena.release(filled)
    if not is_usable:
        raise OverflowError("the numbers of the problem are too large for presolve")
    return lp


@cython.final
cdef class Presolved:
    """The reduced problem `lp`, and the way back from its solutions."""

    def __init__(self):
        raise TypeError("use presolve")

    @property
    def kept(self):
        """The variable of the original problem that each of `lp` stands for."""
        if self.work is None:
            raise TypeError("use presolve")
        return int_array(self.origin, self.lp.n + self.lp.m)

    def restore(self, x, y):
        """x and y of the original problem, as near to optimal as these are for the reduced one."""
        cdef Arena arena = Arena()
        cdef Point point = self.restored(arena, x, y, None)
        cdef int m = self.work.m, n = self.work.n
        return double_array(point.value, n), double_array(point.price + n, m)

    def restore_basis(self, x, y, places not None):
        """The same for an optimal basic solution, with its places."""
        cdef Arena arena = Arena()
        cdef Point point = self.restored(arena, x, y, places)
        cdef int m = self.work.m, n = self.work.n
        x, y = double_array(point.value, n), double_array(point.price + n, m)
        return x, y, flag_array(point.place, n + m)

    cdef Point restored(self, Arena arena, object x, object y, object places) except *:
        if self.work is None:
            raise TypeError("use presolve")
        cdef Lp lp = self.lp
        cdef Workspace work = self.work
        cdef int k, count = work.n + work.m
        cdef int64_t step
        cdef double* values = arena.doubles(lp.n + lp.m)
        cdef double* prices = arena.doubles(lp.n + lp.m)
        cdef Point point = Point(
            arena.doubles(count),
            arena.doubles(count),
            arena.flags(count),
            places is not None,
            work.lines,
            work.variables,
        )
        read_doubles(x, values, lp.n)
        read_doubles(y, prices + lp.n, lp.m)
        with nogil:
            lp.A.add_product(1, values, values + lp.n)
            lp.A.transposed_product(prices + lp.n, prices)
            for k in range(lp.n + lp.m):
                point.value[self.origin[k]] = values[k]
                point.price[self.origin[k]] = lp.cost[k] - prices[k] if k < lp.n else prices[k]
        if point.is_basis:
            set_places(&point, arena.flags_from(places, lp.n + lp.m), self.origin, lp)
        with nogil:
            for step in range(work.step_count - 1, -1, -1):
                work.steps[step].undo(work.steps + step, &point)
        return point


cdef int set_places(Point* point, const int8_t* places, const int* origin, Lp lp) except -1:
    """An equation goes to the side on which its price presses."""
    cdef const Variable* variable
    cdef int k, place, basic = 0
    for k in range(lp.n + lp.m):
        variable, place = point.variables + origin[k], places[k]
        if place == AT_LOWER or place == AT_UPPER:
            if not has_bound(variable, place):
                raise ValueError(f"variable {k} is placed at a bound that it does not have")
            if variable.lower == variable.upper:
                place = pressed_side(point.price[origin[k]])
        elif place == BASIC:
            basic += 1
        elif place != AT_ZERO or has_bound(variable, AT_LOWER) or has_bound(variable, AT_UPPER):
            raise ValueError(f"variable {k} cannot have the place {place}")
        point.place[origin[k]] = place
    if basic != lp.m:
        raise ValueError(f"expected {lp.m} basic variables, not {basic}")
    return 0
