"""The three forms in which the augmented system is factored. See `AugmentedSystem`."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from pfmtrlp_cli.linalg import costs
from pfmtrlp_cli.linalg.cholmod import SparseFactor
from pfmtrlp_cli.linalg.costs import Cost
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.normal_matrix import NormalMatrix
from pfmtrlp_cli.model.arrays import Vector


class Form(ABC):
    name: str
    least_boost = 0.0
    A: Rows

    @property
    @abstractmethod
    def cost(self) -> Cost: ...

    @abstractmethod
    def reorder(self) -> None:
        """Look for a better ordering, now that this is the form to be used."""

    @abstractmethod
    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        """With e raised by boost × diag(A D Aᵀ + E). False if a pivot fails."""

    @abstractmethod
    def solve_pair(self, g: Vector, r: Vector, x: Vector) -> Vector:
        """Fills in x and returns y."""

    def solve(self, r: Vector) -> Vector:
        """y for g = 0."""
        return self.solve_pair(np.zeros(self.A.width), r, np.empty(self.A.width))


class PrimalNormal(Form):
    """Eliminates x, which leaves A D Aᵀ + E."""

    name = "A D Aᵀ"

    def __init__(self, A: Rows, At: Rows, matrix: NormalMatrix) -> None:
        self.A, self._At, self._matrix = A, At, matrix

    @staticmethod
    def overhead(At: Rows) -> Cost:
        return Cost(solve=2 * costs.multiplication(len(At.data)))

    @property
    def cost(self) -> Cost:
        return self._matrix.cost + self.overhead(self._At)

    def reorder(self) -> None:
        self._matrix.reorder()

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        self._d = d
        return self._matrix.factor(d, e, boost)

    def solve_pair(self, g: Vector, r: Vector, x: Vector) -> Vector:
        y = self._matrix.solve(self.A.add_product(self._d * g, r.copy()))
        self._At.add_product(y, np.negative(g, x))
        x *= self._d
        return y

    def solve(self, r: Vector) -> Vector:
        return self._matrix.solve(r)


class Core:
    """A without its singleton columns, slacks among them. They only add to the diagonal E."""

    def __init__(self, A: Rows, At: Rows) -> None:
        counts = At.counts()
        self.whole, self._whole_t = A, At
        self.columns, self.singles = (counts > 1).nonzero()[0], (counts <= 1).nonzero()[0]
        self.entries = len(A.data) - int(np.count_nonzero(counts[self.singles]))
        passes = costs.multiplication(len(self.singles) + A.width + A.height)
        self.overhead = Cost(costs.multiplication(len(A.data)) + 3 * passes, 4 * passes)

    @cached_property
    def At(self) -> Rows:
        return self._whole_t.take(self.columns)

    @cached_property
    def singles_t(self) -> Rows:
        return self._whole_t.take(self.singles)


class _OnCore(Form):
    """A form that may eliminate a row before the columns in it."""

    # That divides by the row's e. If e is at least this share of the row's diagonal in A D Aᵀ, the
    # pivots of those columns keep four digits.
    least_boost = 1e-12

    def __init__(self, core: Core) -> None:
        self.A, self._core = core.whole, core
        self._squares = core.At.with_data(core.At.data**2)
        self._single_squares = core.singles_t.with_data(core.singles_t.data**2)

    def factor(self, d: Vector, e: Vector | float, boost: float) -> bool:
        self._single_d, d = d[self._core.singles], d[self._core.columns]
        e = e + self._single_squares.transposed_times(self._single_d)
        boost = max(boost, self.least_boost)
        return self._factor_core(d, e + boost * self._squares.transposed_times(d))

    def solve_pair(self, g: Vector, r: Vector, x: Vector) -> Vector:
        core = self._core
        pull = self._single_d * g[core.singles]
        r = r + core.singles_t.transposed_times(pull)
        x[core.columns], y = self._solve_core(g[core.columns], r)
        x[core.singles] = self._single_d * (core.singles_t @ y) - pull
        return y

    @abstractmethod
    def _factor_core(self, d: Vector, e: Vector) -> bool: ...

    @abstractmethod
    def _solve_core(self, g: Vector, r: Vector) -> tuple[Vector, Vector]:
        """x and y."""


class DualNormal(_OnCore):
    """Eliminates y, which leaves Aᵀ E⁻¹ A + D⁻¹. It is the primal form of the transpose."""

    name = "Aᵀ D A"

    def __init__(self, core: Core, transposed: PrimalNormal) -> None:
        super().__init__(core)
        self._transposed = transposed

    @property
    def cost(self) -> Cost:
        return self._transposed.cost + self._core.overhead

    def reorder(self) -> None:
        self._transposed.reorder()

    def _factor_core(self, d: Vector, e: Vector) -> bool:
        return bool((e > 0).all()) and self._transposed.factor(1 / e, 1 / d, 0.0)

    def _solve_core(self, g: Vector, r: Vector) -> tuple[Vector, Vector]:
        minus_y = np.empty(len(r))
        return self._transposed.solve_pair(r, -g, minus_y), -minus_y


class QuasiDefinite(_OnCore):
    """LDLᵀ of the system itself. It has such a factor in any order, with pivots of known signs."""

    name = "LDLᵀ"

    def __init__(self, core: Core) -> None:
        super().__init__(core)
        At, n = core.At, core.At.height
        size, own = n + At.width, np.arange(n + At.width)
        indptr = np.concatenate([At.indptr, np.full(At.width, len(At.data))]) + np.arange(size + 1)
        self._diagonal = indptr[:-1]
        below = np.ones(indptr[-1], dtype=bool)
        below[self._diagonal] = False
        indices = np.empty(indptr[-1], dtype=np.intp)
        indices[self._diagonal], indices[below] = own, At.indices + n
        self._ldl = SparseFactor(indptr, indices, negative=n)
        self._ldl.values[below] = At.data

    @staticmethod
    def predict(core: Core) -> Cost:
        size = len(core.columns) + core.whole.height
        factor = costs.guessed_sparse_factor(size, size + core.entries, definite=False)
        return factor + core.overhead

    @property
    def cost(self) -> Cost:
        return self._ldl.cost + self._core.overhead

    def reorder(self) -> None:
        self._ldl.reorder()

    def _factor_core(self, d: Vector, e: Vector) -> bool:
        self._ldl.values[self._diagonal] = np.concatenate([-1 / d, e])
        return self._ldl.factor()

    def _solve_core(self, g: Vector, r: Vector) -> tuple[Vector, Vector]:
        both = self._ldl.solve(np.concatenate([g, r]))
        return both[: len(g)], both[len(g) :]
