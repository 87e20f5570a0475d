"""The factor L S Lᵀ of B D Bᵀ + F + Fᵀ + S E, for fixed B and F and changing diagonals D and E.

S holds the signs of the pivots. The matrix is quasi-definite, so it has such a factor in any order.
It is formed in the factor's own memory, and each panel then gathers the updates of those before it.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libc.string cimport memset

from pfmtrlp_cli.core.ldl.blocks cimport factor_block
from pfmtrlp_cli.core.ldl.panels cimport Panel, Panels, Schedule, Update
from pfmtrlp_cli.core.ldl.tasks cimport Tasks
from pfmtrlp_cli.core.ldl.triangular cimport solve_in_place
from pfmtrlp_cli.core.ldl.updater cimport Source, Updater
from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch

from concurrent.futures import ThreadPoolExecutor

# The products within a column of B up to this long have their places stored.
cdef int SHORT = 16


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
        cdef int k
        cdef double total = 0
        self.d, self.e, self.boost = d, e, boost
        if self.tasks is None:
            self.mended = factor_panels(self, self.worker, 0, self.panels.count)
        else:
            with gil:
                self.mended = factor_in_threads(self)
        for k in range(self.panels.size):
            total += self.inverse[k] + 1 / self.inverse[k]
        if not isfinite(total):
            with gil:
                raise FloatingPointError("the Newton system cannot be factored")
        return 0

    cdef void solve(self, double* v) noexcept nogil:
        """In place, and in the order of the pivots."""
        solve_in_place(self.panels, self.values, self.inverse, self.work, v)


@cython.final
cdef class Worker:
    """What one thread needs to factor panels."""

    def __cinit__(self, Panels panels not None, Watch watch not None):
        self.arena, self.watch, self.updater = Arena(), watch, Updater(panels)
        self.least = self.arena.doubles(panels.widest)
        self.has_seen = self.arena.flags(panels.count)


cdef int factor_panels(Ldl ldl, Worker worker, int first, int end) except -1 nogil:
    """Returns how many pivots were mended."""
    cdef int t, k, mended = 0
    cdef Panel* panel
    cdef double* block
    cdef double* diagonal
    for t in range(first, end):
        panel = &ldl.panels.panel[t]
        block = ldl.values + panel.offset
        begin(ldl, worker, t)
        worker.updater.aim_at(panel, block)
        add_long_columns(ldl, worker, t)
        add_panels(ldl, worker, ldl.gains, t, 1.0)
        for k in range(panel.width):
            diagonal = block + <int64_t>k * panel.height + k
            worker.least[k] = (ldl.e[panel.first + k] + ldl.boost * diagonal[0]) / 2
            diagonal[0] += 2 * worker.least[k]
        add_panels(ldl, worker, ldl.losses, t, -1.0)
        mended += factor_block(
            block, panel.height, panel.height, panel.width, worker.least, ldl.inverse + panel.first
        )
    return mended


cdef int factor_in_threads(Ldl ldl) except -1:
    """No thread is left at work when this returns or raises."""
    with ThreadPoolExecutor(len(ldl.helpers), "pfmtrlp") as pool:
        ldl.tasks.reset()
        try:
            others = [pool.submit(take_tasks, ldl, helper) for helper in ldl.helpers]
            mended = take_tasks(ldl, ldl.worker)
        finally:
            ldl.tasks.give_up()
    return mended + sum([other.result() for other in others])


def take_tasks(Ldl ldl not None, Worker worker not None):
    cdef int task, mended = 0
    cdef Tasks tasks = ldl.tasks
    if tasks is None or not (worker is ldl.worker or worker in ldl.helpers):
        raise ValueError("the worker does not belong to this factor")
    with nogil:
        memset(worker.has_seen, 0, tasks.count)
        task = tasks.take()
        while task >= 0:
            worker.has_seen[task] = True
            try:
                mended += factor_panels(ldl, worker, tasks.first[task], tasks.end[task])
            finally:
                tasks.finish(task)
            task = tasks.take()
    return mended


cdef Ldl new_ldl(Panels panels, Matrix B, Matrix F, Watch watch, int threads):
    cdef Ldl ldl = Ldl.__new__(Ldl)
    cdef Arena arena = Arena()
    ldl.arena, ldl.panels, ldl.B, ldl.F, ldl.watch = arena, panels, B, F, watch
    ldl.values, ldl.inverse = arena.doubles(panels.entries), arena.doubles(panels.size)
    ldl.work, ldl.worker = arena.doubles(panels.tallest), Worker(panels, watch)
    if threads > 1:
        ldl.tasks = Tasks(panels, threads)
        ldl.helpers = [Worker(panels, Watch(watch.deadline)) for _ in range(threads - 1)]
    ldl.longest_short = SHORT if <int64_t>panels.tallest * panels.widest <= UINT32_MAX else 0
    ldl.gains, ldl.losses = schedule_panels(panels, -1, watch), schedule_panels(panels, 1, watch)
    ldl.long_columns = schedule_columns(panels, B, ldl.longest_short + 1, B.rows)
    ldl.short_columns = schedule_columns(panels, B, 1, ldl.longest_short)
    place_products(ldl)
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


cdef int place_products(Ldl ldl) except -1:
    cdef Matrix B = ldl.B
    cdef int t, j, a, b, length
    cdef int64_t u, column, q = 0
    cdef const int* rows
    cdef const int* position = ldl.worker.updater.position
    cdef Panel* panel
    cdef Update update
    for j in range(B.columns):
        length = B.start[j + 1] - B.start[j]
        q += length * (length + 1) // 2 if length <= ldl.longest_short else 0
    ldl.product_at, q = <uint32_t*>ldl.arena.zeros(q, sizeof(uint32_t)), 0
    ldl.first_product = ldl.arena.longs(ldl.panels.count)
    for t in range(ldl.panels.count):
        panel, ldl.first_product[t] = &ldl.panels.panel[t], q
        ldl.worker.updater.aim_at(panel, NULL)
        for u in range(ldl.short_columns.start[t], ldl.short_columns.start[t + 1]):
            update = ldl.short_columns.updates[u]
            j = update.source
            rows, length = B.index + B.start[j], B.start[j + 1] - B.start[j]
            for a in range(update.first, update.first + update.count):
                column = <int64_t>position[rows[a]] * panel.height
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
        ldl.worker.updater.aim_at(panel, NULL)
        for k in range(panel.width):
            for p in range(F.start[panel.first + k], F.start[panel.first + k + 1]):
                ldl.entry_at[p] = panel.offset + <int64_t>k * panel.height
                ldl.entry_at[p] += ldl.worker.updater.position[F.index[p]]
                F.value[p] *= panel.sign  # a panel holds its columns times its sign
    return 0


cdef inline int begin(Ldl ldl, Worker worker, int t) except -1 nogil:
    """Start a panel from F and the short columns of B."""
    cdef const Panel* panel = &ldl.panels.panel[t]
    cdef double* block = ldl.values + panel.offset
    cdef const double* entries = ldl.B.value
    cdef const uint32_t* place = ldl.product_at + ldl.first_product[t]
    cdef int a, b, p, first, end
    cdef int64_t u, size = <int64_t>panel.height * panel.width
    cdef double weight
    cdef Update update
    memset(block, 0, size * sizeof(double))
    for p in range(ldl.F.start[panel.first], ldl.F.start[panel.first + panel.width]):
        ldl.values[ldl.entry_at[p]] = ldl.F.value[p]
    for u in range(ldl.short_columns.start[t], ldl.short_columns.start[t + 1]):
        update = ldl.short_columns.updates[u]
        first, end = ldl.B.start[update.source] + update.first, ldl.B.start[update.source + 1]
        for a in range(first, first + update.count):
            weight = ldl.d[update.source] * entries[a]
            for b in range(a, end):
                block[place[0]] += weight * entries[b]
                place += 1
    return worker.watch.tick(size + (place - ldl.product_at) - ldl.first_product[t])


cdef inline int add_long_columns(Ldl ldl, Worker worker, int t) except -1 nogil:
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
        worker.updater.add(&source, ldl.d[update.source])
        worker.watch.tick(<double>source.height * source.count)
    if worker.updater.batched:
        worker.updater.flush()
    return 0


cdef inline int add_panels(
    Ldl ldl, Worker worker, Schedule schedule, int t, double sign
) except -1 nogil:
    cdef int64_t u
    cdef Update update
    cdef Source source
    cdef const Panel* panel
    for u in range(schedule.start[t], schedule.start[t + 1]):
        update = schedule.updates[u]
        if ldl.tasks is not None and not worker.has_seen[ldl.tasks.task_of[update.source]]:
            ldl.tasks.wait_for(ldl.tasks.task_of[update.source])
            worker.has_seen[ldl.tasks.task_of[update.source]] = True
        panel = &ldl.panels.panel[update.source]
        source.values = ldl.values + panel.offset + update.first
        source.rows, source.height = panel.rows + update.first, panel.height - update.first
        source.step, source.width, source.count = panel.height, panel.width, update.count
        worker.updater.add(&source, sign)
        worker.watch.tick(<double>source.height * source.count * source.width)
    if worker.updater.batched:
        worker.updater.flush()
    return 0
