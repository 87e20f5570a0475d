# Variable j < n has column j of A, and variable n + i has −e_i.

from pfmtrlp_cli.core.sparse cimport Matrix


cdef struct Column:
    int count
    const int* index
    const double* value


cdef struct Columns:
    int n
    const int* start
    const int* index
    const double* value
    int* rows  # 0, 1, ..., m − 1
    double minus_one


cdef inline void view_columns(Columns* columns, Matrix A, int* rows) noexcept nogil:
    """`rows` is room for m numbers."""
    cdef int i
    for i in range(A.rows):
        rows[i] = i
    columns.n, columns.rows, columns.minus_one = A.columns, rows, -1.0
    columns.start, columns.index, columns.value = A.start, A.index, A.value


cdef inline Column column_of(const Columns* columns, int variable) noexcept nogil:
    cdef Column column
    cdef int first
    if variable < columns.n:
        first = columns.start[variable]
        column.count = columns.start[variable + 1] - first
        column.index, column.value = columns.index + first, columns.value + first
    else:
        column.count = 1
        column.index, column.value = columns.rows + (variable - columns.n), &columns.minus_one
    return column
