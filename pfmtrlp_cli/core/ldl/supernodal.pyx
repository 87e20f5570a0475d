"""The factor L S Lᵀ of B D Bᵀ + F + Fᵀ + S E, for fixed B and F and changing diagonals D and E.

S holds the signs of the pivots. The matrix is quasi-definite, so it has such a factor in any order.
It is formed in the factor's own memory, and each panel then gathers the updates of those before it.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemv

from pfmtrlp_cli.core.ldl.blocks cimport factor_block
from pfmtrlp_cli.core.ldl.panels cimport Panel, Panels, Schedule, Update
from pfmtrlp_cli.core.ldl.updater cimport Source, Updater
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch

# The products within a column of B up to this long have their places stored.
cdef int SHORT = 12
# A solve takes a panel in blocks of this width, and calls BLAS for a block with this many entries.
cdef int SOLVE_WIDTH = 32, BLAS_PAYS = 100


@cython.final
cdef class Ldl:
    """The rows of B and F, and the columns of F, are pivots. F lies below the diagonal.

    B has sorted columns, and entries only in rows with positive pivots. Both must lie within the
    pattern of `panels`, which is why only the core can make a factor.
    """

    def __init__(self):
        raise TypeError("a factor belongs to a Newton system")

    cdef int factor(self, const double* d, const double* e, double boost) except -1 nogil:
        """Each diagonal entry grows by the share `boost`. Raises FloatingPointError on overflow.

        In exact arithmetic, no pivot is less than that growth plus its entry of e. One that comes
        out at less than half of this is rounding error, and is mended.
        """
        cdef int t, k
        cdef Panel* panel
        cdef double* block
        cdef double* diagonal
        cdef double total = 0
        self.mended = 0
        begin(self, d)
        for t in range(self.panels.count):
            panel = &self.panels.panel[t]
            block = self.values + panel.offset
            self.updater.aim_at(panel, block)
            add_long_columns(self, t, d)
            add_panels(self, self.gains, t, 1.0)
            for k in range(panel.width):
                diagonal = block + <int64_t>k * panel.height + k
                self.least[k] = (e[panel.first + k] + boost * diagonal[0]) / 2
                diagonal[0] += 2 * self.least[k]
            add_panels(self, self.losses, t, -1.0)
            self.mended += factor_block(
                block, panel.height, panel.height, panel.width, self.least,
                self.inverse + panel.first,
            )
            for k in range(panel.width):
                total += block[<int64_t>k * panel.height + k] + self.inverse[panel.first + k]
        if not isfinite(total):
            with gil:
                raise FloatingPointError("the Newton system cannot be factored")
        return 0

    cdef void solve(self, double* v) noexcept nogil:
        """In place, and in the order of the pivots."""
        cdef int t
        for t in range(self.panels.count):
            forward(self, &self.panels.panel[t], v)
        for t in range(self.panels.count - 1, -1, -1):
            backward(self, &self.panels.panel[t], v)


cdef Ldl new_ldl(Panels panels, Matrix B, Matrix F, Watch watch):
    cdef Ldl ldl = Ldl.__new__(Ldl)
    cdef Arena arena = Arena()
    ldl.arena, ldl.panels, ldl.B, ldl.F, ldl.watch = arena, panels, B, F, watch
    ldl.values, ldl.inverse = arena.doubles(panels.entries), arena.doubles(panels.size)
    ldl.least, ldl.work = arena.doubles(panels.widest), arena.doubles(panels.tallest)
    ldl.updater = Updater(panels)
    ldl.longest_short = SHORT if panels.entries <= UINT32_MAX else 0
    ldl.gains, ldl.losses = schedule_panels(panels, -1, watch), schedule_panels(panels, 1, watch)
    ldl.long_columns = schedule_columns(panels, B, ldl.longest_short + 1, B.rows)
    place_products(ldl, schedule_columns(panels, B, 1, ldl.longest_short))
    place_entries(ldl)
    return ldl


cdef Schedule schedule_panels(Panels panels, int agreement, Watch watch):
    """The updates between panels whose signs have this product."""
    cdef Schedule schedule = Schedule(panels)
    cdef int s, turn
    cdef Panel* panel
    cdef bint is_mixed = False
    with nogil:
        for s in range(panels.count):
            is_mixed |= panels.panel[s].sign < 0
        for turn in range(2 if is_mixed or agreement > 0 else 0):
            for s in range(panels.count):
                panel = &panels.panel[s]
                schedule.note(s, panel.rows, panel.width, panel.height, agreement * panel.sign)
                watch.tick(panel.height)
            if turn == 0:
                schedule.allocate()
    return schedule


cdef Schedule schedule_columns(Panels panels, Matrix B, int shortest, int longest):
    cdef Schedule schedule = Schedule(panels)
    cdef int j, turn, length
    with nogil:
        for turn in range(2):
            for j in range(B.columns):
                length = B.start[j + 1] - B.start[j]
                if shortest <= length <= longest:
                    schedule.note(j, B.index + B.start[j], 0, length, 1)
            if turn == 0:
                schedule.allocate()
    return schedule


cdef int place_products(Ldl ldl, Schedule schedule) except -1:
    cdef Matrix B = ldl.B
    cdef int t, j, a, b, length
    cdef int64_t u, q, column
    cdef const int* rows
    cdef const int* position = ldl.updater.position
    cdef Panel* panel
    cdef Update update
    cdef int64_t* start = schedule.arena.longs(B.columns + 1)
    for j in range(B.columns):
        length = B.start[j + 1] - B.start[j]
        start[j + 1] = start[j] + (length * (length + 1) // 2 if length <= ldl.longest_short else 0)
    ldl.product_at = <uint32_t*>ldl.arena.zeros(start[B.columns], sizeof(uint32_t))
    for t in range(ldl.panels.count):
        panel = &ldl.panels.panel[t]
        ldl.updater.aim_at(panel, NULL)
        for u in range(schedule.start[t], schedule.start[t + 1]):
            update = schedule.updates[u]
            j, a = update.source, update.first
            rows, length = B.index + B.start[j], B.start[j + 1] - B.start[j]
            q = start[j] + a * length - a * (a - 1) // 2
            for a in range(update.first, update.first + update.count):
                column = panel.offset + <int64_t>position[rows[a]] * panel.height
                for b in range(a, length):
                    ldl.product_at[q] = <uint32_t>(column + position[rows[b]])
                    q += 1
    return 0


cdef int place_entries(Ldl ldl) except -1:
    cdef Matrix F = ldl.F
    cdef int t, k, p
    cdef Panel* panel
    ldl.entry_at = ldl.arena.longs(F.start[F.columns])
    for t in range(ldl.panels.count if F.start[F.columns] else 0):
        panel = &ldl.panels.panel[t]
        ldl.updater.aim_at(panel, NULL)
        for k in range(panel.width):
            for p in range(F.start[panel.first + k], F.start[panel.first + k + 1]):
                ldl.entry_at[p] = panel.offset + <int64_t>k * panel.height
                ldl.entry_at[p] += ldl.updater.position[F.index[p]]
                F.value[p] *= panel.sign  # a panel holds its columns times its sign
    return 0


cdef int begin(Ldl ldl, const double* d) except -1 nogil:
    """Start from F and the short columns of B."""
    cdef int j, a, b, p, end
    cdef double weight
    cdef double* values = ldl.values
    cdef const double* entries = ldl.B.value
    cdef const uint32_t* place = ldl.product_at
    cdef int64_t done = 0, part
    while done < ldl.panels.entries:
        part = min(ldl.panels.entries - done, 1 << 20)
        memset(values + done, 0, part * sizeof(double))
        ldl.watch.tick(part)
        done += part
    for p in range(ldl.F.start[ldl.F.columns]):
        values[ldl.entry_at[p]] = ldl.F.value[p]
    for j in range(ldl.B.columns):
        end = ldl.B.start[j + 1]
        if end - ldl.B.start[j] <= ldl.longest_short:
            for a in range(ldl.B.start[j], end):
                weight = d[j] * entries[a]
                for b in range(a, end):
                    values[place[0]] += weight * entries[b]
                    place += 1
    return ldl.watch.tick(place - ldl.product_at)


cdef inline int add_long_columns(Ldl ldl, int t, const double* d) except -1 nogil:
    cdef int64_t u
    cdef int first
    cdef Update update
    cdef Source source
    for u in range(ldl.long_columns.start[t], ldl.long_columns.start[t + 1]):
        update = ldl.long_columns.updates[u]
        first = ldl.B.start[update.source] + update.first
        source.values, source.rows = ldl.B.value + first, ldl.B.index + first
        source.step, source.width, source.count = 0, 1, update.count
        source.height = ldl.B.start[update.source + 1] - first
        ldl.updater.add(&source, d[update.source])
        ldl.watch.tick(<double>source.height * source.count)
    if ldl.updater.batched:
        ldl.updater.flush()
    return 0


cdef inline int add_panels(Ldl ldl, Schedule schedule, int t, double sign) except -1 nogil:
    cdef int64_t u
    cdef Update update
    cdef Source source
    cdef const Panel* panel
    for u in range(schedule.start[t], schedule.start[t + 1]):
        update = schedule.updates[u]
        panel = &ldl.panels.panel[update.source]
        source.values = ldl.values + panel.offset + update.first
        source.rows, source.height = panel.rows + update.first, panel.height - update.first
        source.step, source.width, source.count = panel.height, panel.width, update.count
        ldl.updater.add(&source, sign)
        ldl.watch.tick(<double>source.height * source.count * source.width)
    if ldl.updater.batched:
        ldl.updater.flush()
    return 0


cdef inline void forward(Ldl ldl, const Panel* panel, double* v) noexcept nogil:
    """A panel's part of v = S L⁻¹v."""
    cdef int i, k, top, end, below, one = 1, height = panel.height
    cdef double value, minus = -1, plus = 1
    cdef double* column = ldl.values + panel.offset
    cdef double* work = ldl.work
    cdef const double* inverse = ldl.inverse + panel.first
    cdef const int* rows = panel.rows
    if panel.width <= 2 or <int64_t>height * panel.width < BLAS_PAYS:
        for k in range(panel.width):
            value = v[panel.first + k] * inverse[k]
            v[panel.first + k] = panel.sign * value
            for i in range(k + 1, height):
                v[rows[i]] -= value * column[i]
            column += height
        return
    for i in range(height):
        work[i] = v[rows[i]]
    top = 0
    while top < panel.width:
        end = min(top + SOLVE_WIDTH, panel.width)
        for k in range(top, end):
            work[k] = value = work[k] * inverse[k]
            for i in range(k + 1, end):
                work[i] -= value * column[<int64_t>k * height + i]
        below, k = height - end, end - top
        if below:
            dgemv(
                "N", &below, &k, &minus, column + <int64_t>top * height + end, &height,
                work + top, &one, &plus, work + end, &one,
            )
        top = end
    for k in range(panel.width):
        work[k] *= panel.sign
    for i in range(height):
        v[rows[i]] = work[i]


cdef inline void backward(Ldl ldl, const Panel* panel, double* v) noexcept nogil:
    """A panel's part of v = L⁻ᵀv."""
    cdef int i, k, top, end, below, one = 1, height = panel.height
    cdef double value, minus = -1, plus = 1
    cdef double* block = ldl.values + panel.offset
    cdef const double* column
    cdef double* work = ldl.work
    cdef const double* inverse = ldl.inverse + panel.first
    cdef const int* rows = panel.rows
    if panel.width <= 2 or <int64_t>height * panel.width < BLAS_PAYS:
        for k in range(panel.width - 1, -1, -1):
            value, column = v[panel.first + k], block + <int64_t>k * height
            for i in range(height - 1, k, -1):
                value -= column[i] * v[rows[i]]
            v[panel.first + k] = value * inverse[k]
        return
    for i in range(height):
        work[i] = v[rows[i]]
    end = panel.width
    while end > 0:
        top = max(end - SOLVE_WIDTH, 0)
        below, k = height - end, end - top
        if below:
            dgemv(
                "T", &below, &k, &minus, block + <int64_t>top * height + end, &height,
                work + end, &one, &plus, work + top, &one,
            )
        for k in range(end - 1, top - 1, -1):
            value, column = work[k], block + <int64_t>k * height
            for i in range(end - 1, k, -1):
                value -= column[i] * work[i]
            v[panel.first + k] = work[k] = value * inverse[k]
        end = top
