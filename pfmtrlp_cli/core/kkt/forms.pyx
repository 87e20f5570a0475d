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
cdef double PER_FLOP = 0.025, PER_ENTRY = 2.5, PER_PIVOT = 20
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
        self.links += min(products, m * (m - 1) / 2)
        cdef double fill = min(2 * self.links, self.size * (self.size - 1.0) / 2) + self.size
        predict(self, fill, max(fill * fill / max(self.size, 1), clique * clique * clique / 3))


cdef KktForm choose_form(Matrix A, bint normal_only, Watch watch):
    """The quickest form, with its ordering. Raises TooLargeError if none fits in memory."""
    cdef KktForm form, best = None
    cdef double limit = FACTOR_BYTES.value
    cdef list forms = [KktForm(A, A.rows)] if normal_only else candidates(A)
    for form in forms:
        is_last = form is forms[len(forms) - 1]
        if is_last and form.bytes > limit:
            break
        if order(A, form, INFINITY if is_last else LEAN * form.entries, watch):
            best = form
            break
    for form in forms:
        if best is not None and form.graph is None and form.bytes <= limit and promises(form, best):
            order(A, form, INFINITY, watch)
            best = min(best, form, key=weighted_cost)
    if best is not None:
        use_order(best, better_order(best.graph, best.elimination, watch))
    cdef double needed = min([form.bytes for form in forms]) if best is None else best.bytes
    if best is None or needed > limit:
        raise TooLargeError(
            f"the factor of the Newton system needs about {needed / 1e9:.3g} GB, and the limit is "
            f"{limit / 1e9:.3g} GB; use the solver highs or highs-ipx, which need no such factor, "
            f"or raise {FACTOR_BYTES.variable} if there is more memory"
        )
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
    return (form.factor_cost + SOLVES * form.solve_cost) * (HANDICAP if form.kept else 1.0)


cdef bint promises(KktForm form, KktForm best) except -1:
    cdef double saving = ITERATIONS * (weighted_cost(best) - weighted_cost(form))
    return saving > PROMISE * PER_LINK * (form.links + form.size)


cdef bint order(Matrix A, KktForm form, double most_links, Watch watch) except -1:
    """False if the graph has more links than that."""
    form.graph = graph_of(A, form, most_links, watch)
    if form.graph is not None:
        form.links = form.graph.start[form.size] / 2
        use_order(form, quick_order(form.graph, watch))
    return form.graph is not None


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
