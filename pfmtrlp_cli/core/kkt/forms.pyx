"""Choosing which columns to eliminate before the ordering, by the predicted time of an iteration.

With all of them eliminated, the matrix is A D Aᵀ + E. A column that is kept stays a node of the
quasi-definite system beside the rows. Keeping the dense ones spares their fill. Keeping all but the
singletons lets the ordering eliminate rows first, which for a tall A amounts to Aᵀ E⁻¹ A + D⁻¹.

Costs are in steps of an indexed loop, which take about a nanosecond. Only their ratios matter.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.ordering.choice cimport better_order, quick_order
from pfmtrlp_cli.core.ordering.elimination cimport Elimination
from pfmtrlp_cli.core.ordering.graph cimport Graph, new_graph
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch

from pfmtrlp_cli.base.errors import TooLargeError
from pfmtrlp_cli.base.limits import FACTOR_BYTES
# A solve takes about this many factorisations, each with this many right-hand sides.
cdef double ITERATIONS = 20, SOLVES = 4
# The cost of a flop in a dense block, of each entry of the factor beside that, and of each pivot.
cdef double PER_FLOP = 0.035, PER_ENTRY = 2.5, PER_PIVOT = 20
# The same for each entry of A in a product with A D Aᵀ.
cdef double PER_PRODUCT_ENTRY = 1.3
# The trial of another form may take this share of the time that the best so far would need, times
# the factor that it is guessed to gain, and up to the second share.
cdef double TRIAL_SHARE = 0.005, MOST_TRIAL_SHARE = 0.25
# Dissection can make a factor up to this many times cheaper than a greedy order does.
cdef double MOST_GAIN = 2
# The cost of ordering a graph, for each of its links.
cdef double PER_LINK = 60
# The first form whose graph has at most this many links for each entry of A is seldom beaten.
cdef double LEAN = 3
# A guess can be far too low, so the ordering that checks it must promise this many times its cost.
cdef double PROMISE = 30
# A D Aᵀ keeps two more digits than the other forms, which must be this many times quicker.
cdef double HANDICAP = 1.5
# A dense column has more entries than this, and than this many times the mean.
cdef int DENSE_COUNT = 30, DENSE_RATIO = 8


@cython.final
cdef class KktForm:
    """Columns with up to `longest` entries are eliminated. The costs are guesses until ordered."""

    def __cinit__(self, Matrix A not None, int longest):
        cdef int j, length
        cdef double products = 0, clique = 0, m = A.rows
        for j in range(A.columns):
            length = A.start[j + 1] - A.start[j]
            if length > longest:
                self.kept += 1
                self.links += length
            else:
                products += length * (length - 1.0) / 2
                clique = max(clique, <double>length)
                self.forming += min(length * (length + 1.0) / 2, m + PER_FLOP * m * m)
        self.longest, self.size, self.entries = longest, A.rows + self.kept, A.start[A.columns]
        self.products = products
        self.links += min(products, m * (m - 1) / 2)
        cdef double fill = min(2 * self.links, self.size * (self.size - 1.0) / 2) + self.size
        predict(self, fill, max(fill * fill / max(self.size, 1), clique * clique * clique / 3))

    cdef double iteration_cost(self) noexcept:
        return self.factor_cost + SOLVES * self.solve_cost

    cdef int check_memory(self) except -1:
        cdef double limit = FACTOR_BYTES.value
        if self.bytes > limit:
            raise TooLargeError(
                f"the factor of the Newton system needs about {self.bytes / 1e9:.3g} GB, and the "
                f"limit is {limit / 1e9:.3g} GB; use the solver highs or highs-ipx, which need no "
                f"such factor, or raise {FACTOR_BYTES.variable} if there is more memory"
            )
        return 0


cdef double product_cost(Matrix A) noexcept nogil:
    """That of a product with A D Aᵀ, which is not formed."""
    return PER_PRODUCT_ENTRY * (A.start[A.columns] + A.columns + 2.0 * A.rows)


cdef KktForm choose_form(Matrix A, Watch watch, bint normal_only, double most, bint is_final):
    """The quickest form, with its ordering. None if ordering shows early that a factorisation
    would cost more than `most`.

    Only for a final one, which will be factored many times, is more than the first guess tried.
    """
    cdef list forms = [KktForm(A, A.rows)] if normal_only else candidates(A)
    cdef KktForm form, best = first_lean(A, forms, watch)
    cdef bint has_long_columns = (<KktForm>forms[0]).products > LEAN * best.entries
    if not order(best, most * (MOST_GAIN if is_final else 1.0), INFINITY, watch):
        return None
    if is_final:
        for form in forms:
            if form is not best and has_long_columns and promises(form, best):
                best = challenged(A, best, form, watch)
        use_order(best, better_order(best.graph, best.elimination, watch))
    return best


cdef KktForm first_lean(Matrix A, list forms, Watch watch):
    """With its graph. The last form is taken in any case."""
    cdef KktForm form = None
    for form in forms[: len(forms) - 1]:
        if build_graph(A, form, LEAN * form.entries, watch):
            return form
    form = forms[len(forms) - 1]
    form.check_memory()
    build_graph(A, form, INFINITY, watch)
    return form


cdef KktForm challenged(Matrix A, KktForm best, KktForm form, Watch watch):
    """The quicker of the two, as far as a trial that costs little can tell."""
    cdef double cost = weighted_cost(best)
    cdef double share = min(TRIAL_SHARE * cost / weighted_cost(form), MOST_TRIAL_SHARE)
    cdef double most_work = share * ITERATIONS * cost
    if form.bytes > FACTOR_BYTES.value or best.elimination.work > most_work:
        return best
    build_graph(A, form, INFINITY, watch)
    if order(form, cost, most_work, watch) and weighted_cost(form) < cost:
        return form
    form.graph = None
    return best


cdef list candidates(Matrix A):
    cdef int mean = A.start[A.columns] // max(A.columns, 1) + 1
    cdef list forms = [KktForm(A, A.rows)]
    cdef KktForm form
    for longest in (min(max(DENSE_COUNT, DENSE_RATIO * <int64_t>mean), A.rows), 1):
        form = KktForm(A, longest)
        if form.kept > (<KktForm>forms[len(forms) - 1]).kept:
            forms.append(form)
    return forms


def weighted_cost(KktForm form not None):
    return form.iteration_cost() * (HANDICAP if form.kept else 1.0)


cdef bint promises(KktForm form, KktForm best) except -1:
    cdef double saving = ITERATIONS * (weighted_cost(best) - weighted_cost(form))
    return saving > PROMISE * PER_LINK * (form.links + form.size)


cdef bint build_graph(Matrix A, KktForm form, double most_links, Watch watch) except -1:
    """False if it has more links than that."""
    form.graph = graph_of(A, form, most_links, watch)
    if form.graph is not None:
        form.links = form.graph.start[form.size] / 2
    return form.graph is not None


cdef bint order(KktForm form, double most, double most_work, Watch watch) except -1:
    """False if the factor turns out to cost more than `most`, or the search than `most_work`."""
    cdef Elimination elimination = quick_order(form.graph, watch, most / PER_FLOP, most_work)
    if elimination is not None:
        use_order(form, elimination)
    return elimination is not None


cdef void use_order(KktForm form, Elimination elimination) noexcept:
    form.elimination = elimination
    predict(form, elimination.fill, elimination.flops)


cdef void predict(KktForm form, double fill, double flops) noexcept:
    form.factor_cost = form.forming + PER_FLOP * flops + PER_ENTRY * fill + PER_PIVOT * form.size
    form.solve_cost = fill + 2 * form.entries + PER_PIVOT * form.size / 2
    form.bytes = 10 * fill + 20 * form.links


cdef Graph graph_of(Matrix A, KktForm form, double most_links, Watch watch):
    """The rows and then the kept columns. Two rows are linked if they share another column."""
    cdef Arena arena = Arena()
    cdef Matrix At = A.transposed()
    cdef int i, j, p, q, length, linked, m = A.rows, node = m
    cdef int* node_of = arena.ints(A.columns)
    cdef int* seen = arena.ints(m)
    cdef Graph graph = new_graph(form.size, 0)
    cdef int64_t count = 0, room = 0
    with nogil:
        for j in range(A.columns):
            if A.start[j + 1] - A.start[j] > form.longest:
                node_of[j], node = node, node + 1
        for i in range(m):
            room = make_room(graph, count + m + At.start[i + 1] - At.start[i], room)
            seen[i], linked, length = i + 1, 1, 0
            for p in range(At.start[i], At.start[i + 1]):
                j = At.index[p]
                if node_of[j]:
                    graph.index[count] = node_of[j]
                    count += 1
                elif linked < m:
                    for q in range(A.start[j], A.start[j + 1]):
                        graph.index[count] = A.index[q]
                        count += seen[A.index[q]] <= i
                        linked += seen[A.index[q]] <= i
                        seen[A.index[q]] = i + 1
                    length += A.start[j + 1] - A.start[j]
            graph.start[i + 1] = <int>count
            watch.tick(length)
            if count > 2 * most_links:
                with gil:
                    return None
        for j in range(A.columns):
            if node_of[j]:
                room = make_room(graph, count + m, room)
                for q in range(A.start[j], A.start[j + 1]):
                    graph.index[count] = A.index[q]
                    count += 1
                graph.start[node_of[j] + 1] = <int>count
    return graph


cdef int64_t make_room(Graph graph, int64_t needed, int64_t room) except -1 nogil:
    if needed <= room:
        return room
    if needed > INT_MAX // 2:
        with gil:
            raise TooLargeError("the Newton system has more than 500 million entries")
    room = min(2 * needed, <int64_t>INT_MAX // 2)
    graph.index = <int*>graph.arena.resized(graph.index, room, sizeof(int))
    return room
