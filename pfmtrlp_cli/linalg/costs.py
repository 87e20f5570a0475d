"""Predicted time and memory of the linear algebra.

The rates are seconds on one core of a current x86-64 machine, fitted to NETLIB and larger problems.
Only their ratios matter, and an error of a third costs no more than that.
"""

from dataclasses import dataclass

# A phase takes about this many factorisations, each with this many solves.
ITERATIONS, _SOLVES = 25, 4
# One flop in a dense block by BLAS, and one in an indexed loop.
_BLAS_FLOP, _INDEXED_FLOP = 0.032e-9, 0.5e-9
# CHOLMOD takes a supernodal factor from this many flops for each of its entries.
_SUPERNODAL_FROM = 40
# The matrix goes to CHOLMOD through CVXOPT, and both keep copies of it with 64-bit indices.
_BYTES_PER_SPARSE_ENTRY = 100


@dataclass(slots=True)  # a frozen one takes three times as long to make
class Cost:
    factor: float = 0.0
    solve: float = 0.0
    setup: float = 0.0
    bytes: float = 0.0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(
            self.factor + other.factor,
            self.solve + other.solve,
            self.setup + other.setup,
            self.bytes + other.bytes,
        )

    @property
    def iterating(self) -> float:
        """The seconds that one phase spends in factorisations and solves."""
        return ITERATIONS * (self.factor + _SOLVES * self.solve)

    @property
    def total(self) -> float:
        return self.setup + self.iterating


def multiplication(entries: float) -> float:
    """A sparse matrix times a vector."""
    return 2e-6 + 2 * _INDEXED_FLOP * entries


def dense_product(m: int, n: int) -> Cost:
    """Forming A D Aᵀ by BLAS."""
    return Cost(factor=4e-6 + m * n * (1e-9 + _BLAS_FLOP * m))


def sparse_product(entries_of_A: float, products: float, entries: float) -> Cost:
    """Forming A D Aᵀ, which has these entries, from the products within each column."""
    seconds = 5e-6 + 4e-9 * entries_of_A + 2e-9 * products + 4e-9 * entries
    return Cost(factor=seconds, setup=50e-6 + 2 * seconds, bytes=12 * entries)


def stored_products(products: float, entries: float) -> Cost:
    """The same from products that are stored."""
    seconds = 3e-6 + 0.7e-9 * products + 2e-9 * entries
    return Cost(factor=seconds, setup=60e-6 + 12e-9 * products, bytes=12 * (products + entries))


def dense_cholesky(size: int) -> Cost:
    square = float(size) ** 2
    return Cost(
        factor=5e-6 + square * (2.5e-9 + _BLAS_FLOP * size / 3),
        solve=2e-6 + 0.6e-9 * square,
        bytes=8 * square,
    )


def sparse_factor(size: int, entries: float, fill: float, flops: float, *, definite: bool) -> Cost:
    """For a triangle with these entries, whose factor has `fill` entries and takes these flops."""
    setup = 100e-6 + 1e-6 * size + 0.2e-6 * entries
    memory = _BYTES_PER_SPARSE_ENTRY * entries
    if definite and flops >= _SUPERNODAL_FROM * fill:
        seconds = _BLAS_FLOP * flops + 10e-9 * (fill + entries) + 400e-9 * size
        return Cost(10e-6 + seconds, 3e-6 + 1e-9 * fill + 50e-9 * size, setup, memory + 12 * fill)
    seconds = _INDEXED_FLOP * flops + 15e-9 * entries + 50e-9 * size
    return Cost(10e-6 + seconds, 3e-6 + 1.4e-9 * fill + 10e-9 * size, setup, memory + 16 * fill)


def guessed_sparse_factor(size: int, entries: float, *, definite: bool) -> Cost:
    """Before any ordering: three times the matrix, spread evenly over the columns."""
    fill = min(3 * entries, size * (size + 1) / 2)
    return sparse_factor(size, entries, fill, fill**2 / max(size, 1), definite=definite)


def dissection(size: int, entries: float) -> float:
    """METIS, and the second analysis."""
    return 6e-6 * size + 0.3e-6 * entries
