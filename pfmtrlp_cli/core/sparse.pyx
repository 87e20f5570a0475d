"""A sparse matrix, stored by columns."""

cimport cython
from libc.limits cimport INT_MAX

from pfmtrlp_cli.core.memory cimport Arena, double_array, int_array

from pfmtrlp_cli.base.errors import TooLargeError

# Indices are 32-bit, and there must be room to count rows, columns and entries together.
cdef int MOST = INT_MAX // 4


@cython.final
cdef class Matrix:
    """Never changed once it is built. Within a column, the rows may come in any order."""

    def __cinit__(self):
        self.arena = Arena()
        self.start = self.arena.ints(1)

    def __init__(self):
        raise TypeError("use Matrix.of")

    @staticmethod
    def of(A):
        """A copy of a SciPy matrix in CSC format that stores no entry twice."""
        cdef Matrix matrix = Matrix.__new__(Matrix)
        cdef int j, p
        cdef Arena arena = matrix.arena
        rows, columns = A.shape
        entries = len(A.data)
        check_size(rows, columns, entries)
        if A.format != "csc":
            raise ValueError(f"expected a matrix in CSC format, not {A.format}")
        matrix.start = arena.ints_from(A.indptr, columns + 1, entries + 1)
        matrix.index = arena.ints_from(A.indices, entries, rows)
        matrix.value = arena.doubles_from(A.data, entries)
        matrix.rows, matrix.columns = rows, columns

        cdef int* seen_in = arena.ints(rows)
        cdef bint is_damaged = matrix.start[0] != 0
        for j in range(matrix.columns):
            is_damaged |= matrix.start[j] > matrix.start[j + 1]
            for p in range(matrix.start[j], matrix.start[j + 1]):
                is_damaged |= seen_in[matrix.index[p]] == j + 1
                seen_in[matrix.index[p]] = j + 1
        if is_damaged:
            raise ValueError("the matrix has an entry twice, or columns that overlap")
        arena.release(seen_in)
        return matrix

    @property
    def entries(self):
        return self.start[self.columns]

    def arrays(self):
        """Copies of the values, their rows and the columns' starts, in SciPy's order."""
        cdef int entries = self.start[self.columns]
        values, rows = double_array(self.value, entries), int_array(self.index, entries)
        return values, rows, int_array(self.start, self.columns + 1)

    def times(self, x):
        cdef Arena arena = Arena()
        cdef double* y = arena.doubles(self.rows)
        self.add_product(1.0, arena.doubles_from(x, self.columns), y)
        return double_array(y, self.rows)

    def transposed_times(self, y):
        cdef Arena arena = Arena()
        cdef double* x = arena.doubles(self.columns)
        self.transposed_product(arena.doubles_from(y, self.rows), x)
        return double_array(x, self.columns)

    cpdef Matrix transposed(self):
        """Each of its columns is sorted."""
        cdef int i, j, p, q, entries = self.start[self.columns]
        cdef Matrix other = new_matrix(self.columns, self.rows, entries)
        cdef int* filled = other.arena.ints(self.rows)
        for p in range(entries):
            other.start[self.index[p] + 1] += 1
        for i in range(self.rows):
            filled[i] = other.start[i]
            other.start[i + 1] += other.start[i]
        for j in range(self.columns):
            for p in range(self.start[j], self.start[j + 1]):
                q = filled[self.index[p]]
                filled[self.index[p]] = q + 1
                other.index[q], other.value[q] = j, self.value[p]
        other.arena.release(filled)
        return other

    cdef void add_product(self, double factor, const double* x, double* y) noexcept nogil:
        """y += factor A x."""
        cdef int j, p
        cdef double weight
        for j in range(self.columns):
            weight = factor * x[j]
            for p in range(self.start[j], self.start[j + 1]):
                y[self.index[p]] += weight * self.value[p]

    cdef void transposed_product(self, const double* y, double* x) noexcept nogil:
        """x = Aᵀy."""
        cdef int j, p
        cdef double total
        for j in range(self.columns):
            total = 0
            for p in range(self.start[j], self.start[j + 1]):
                total += self.value[p] * y[self.index[p]]
            x[j] = total


cdef Matrix new_matrix(int rows, int columns, Py_ssize_t entries):
    """With room for these entries, for the caller to fill in."""
    check_size(rows, columns, entries)
    cdef Matrix matrix = Matrix.__new__(Matrix)
    matrix.start = matrix.arena.ints(columns + 1)
    matrix.index, matrix.value = matrix.arena.ints(entries), matrix.arena.doubles(entries)
    matrix.rows, matrix.columns = rows, columns
    return matrix


cdef int check_size(Py_ssize_t rows, Py_ssize_t columns, Py_ssize_t entries) except -1:
    if min(rows, columns, entries) < 0 or max(rows, columns, entries) > MOST:
        raise TooLargeError(f"a matrix may have at most {MOST:,} rows, columns and entries")
    return 0
