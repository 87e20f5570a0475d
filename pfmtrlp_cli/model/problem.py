"""A linear program as its author wrote it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.model.arrays import Indices, Mask, Sparse, Vector
from pfmtrlp_cli.model.rounding import ROUNDING

# MPS files and HiGHS both read a bound of this size as no bound.
INFINITY = 1e20


class ByColumns(NamedTuple):
    """The arrays of a CSC matrix. Building one in SciPy takes as long as reading a small file."""

    values: Vector
    rows: Indices
    starts: Indices
    shape: tuple[int, int]


class DistinctNames(tuple[str, ...]):
    """Names that are known to differ. Checking them again would slow down readers and sweeps."""

    __slots__ = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Minimise (or maximise) cᵀx + offset with row_lower ≤ Ax ≤ row_upper and lower ≤ x ≤ upper.

    `A` may be given dense or sparse, and is stored as a `scipy.sparse.csc_array` without explicit
    zeros. A missing bound is ±inf. Rows and columns without names are called R1, ... and C1, ...
    Bounds that cross by no more than rounding error are made equal, with a line in `warnings`.
    """

    A: Sparse
    c: Vector
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    offset: float = 0.0
    maximize: bool = False
    name: str = "problem"
    row_names: tuple[str, ...] = ()
    column_names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        A = checked_matrix("A", self.A)
        m, n = A.shape
        checked = {
            "A": A,
            "c": checked_vector("c", self.c, n),
            "row_lower": _checked_bound("row_lower", self.row_lower, m, -np.inf),
            "row_upper": _checked_bound("row_upper", self.row_upper, m, np.inf),
            "lower": _checked_bound("lower", self.lower, n, -np.inf),
            "upper": _checked_bound("upper", self.upper, n, np.inf),
            "offset": float(checked_vector("offset", [self.offset], 1)[0]),
            "row_names": _checked_names("row_names", self.row_names, m, "R"),
            "column_names": _checked_names("column_names", self.column_names, n, "C"),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        if self.has_crossed_bounds:
            object.__setattr__(self, "warnings", (*self.warnings, *self._close_rounded_bounds()))

    def _close_rounded_bounds(self) -> Iterator[str]:
        """Of two such bounds, the one with fewer digits is the one that was meant."""
        for kind, names, lower, upper in self._bounds_by_kind():
            crossed = np.flatnonzero(lower > upper)
            rounded = crossed[(lower - upper)[crossed] <= ROUNDING * np.abs(lower[crossed])]
            if len(rounded):
                first, others = rounded[0], len(rounded) - 1
                yield (
                    f"the bounds of {kind} {quoted(names[first])} cross by rounding error, and are "
                    f"taken as equal: {_above(lower[first], upper[first])}"
                    + (f" (and {others} more)" if others else "")
                )
            pairs = zip(lower[rounded].tolist(), upper[rounded].tolist(), strict=True)
            lower[rounded] = upper[rounded] = [min(p, key=lambda v: len(repr(v))) for p in pairs]

    def _bounds_by_kind(self) -> Iterator[tuple[str, tuple[str, ...], Vector, Vector]]:
        yield "column", self.column_names, self.lower, self.upper
        yield "row", self.row_names, self.row_lower, self.row_upper

    def __setstate__(self, state: dict[str, object]) -> None:
        """An unpickled array has a dtype object of its own, with which `ufunc.at` is far slower."""
        for name, value in state.items():
            vars(self)[name] = value.view(float) if isinstance(value, np.ndarray) else value
        self.A.data = self.A.data.view(float)

    @property
    def sense(self) -> float:
        """The factor that turns the objective into one to minimise."""
        return -1.0 if self.maximize else 1.0

    @property
    def columns_with_slacks(self) -> int:
        """The paper's n: the columns, and one more for each inequality row."""
        return len(self.c) + int(np.count_nonzero(self.row_lower != self.row_upper))

    @property
    def is_fixed(self) -> Mask:
        """Which rows, and then which columns, have equal bounds."""
        return np.concatenate([self.row_lower == self.row_upper, self.lower == self.upper])

    @property
    def has_crossed_bounds(self) -> bool:
        count = np.count_nonzero  # on a short vector, several times quicker than any()
        return bool(count(self.lower > self.upper) or count(self.row_lower > self.row_upper))

    @property
    def crossing(self) -> str:
        """The first lower bound that lies above its upper one, in words. Empty if none does."""
        for kind, names, lower, upper in self._bounds_by_kind():
            for k in np.flatnonzero(lower > upper):
                place = f"{kind} {quoted(names[k])}"
                return f"the bounds of {place} cross: {_above(lower[k], upper[k])}"
        return ""

    def place(self, k: int) -> str:
        """Row k in words or, beyond the rows, a column."""
        m = len(self.row_names)
        name = self.row_names[k] if k < m else self.column_names[k - m]
        return f"{'row' if k < m else 'column'} {quoted(name)}"

    def objective(self, x: Vector) -> float:
        return float(self.c @ x) + self.offset

    def shifted(self, shift: Vector) -> "Problem":
        """The problem with b + shift in place of b. A ranged row moves at both ends."""
        return replace(self, row_lower=self.row_lower + shift, row_upper=self.row_upper + shift)

    def digest(self) -> str:
        """A fingerprint of the numbers, the same on every platform. Names do not count."""
        A = self.A
        parts = [(*A.shape, self.offset, self.sense), A.indptr, A.indices, A.data, self.c]
        parts += [self.row_lower, self.row_upper, self.lower, self.upper]
        digest = hashlib.sha256()
        for part in parts:
            digest.update((np.asarray(part, dtype=float) + 0.0).astype("<f8").tobytes())  # no -0.0
        return digest.hexdigest()[:16]


def checked_matrix(label: str, value: object) -> Sparse:
    """`value` as a canonical CSC matrix of finite floats that shares nothing with the caller."""
    if isinstance(value, sparse.csc_array) and value.dtype == float:  # SciPy would build it twice
        value = ByColumns(value.data, value.indices, value.indptr, value.shape)
    if isinstance(value, ByColumns):
        A = sparse.csc_array(value[:3], shape=value.shape, dtype=float, copy=True)
    else:
        A = sparse.csc_array(_real_matrix(label, value), dtype=float, copy=True)
    A.sum_duplicates()
    if not _all(A.data):
        A.eliminate_zeros()
    if not _all(np.isfinite(A.data)):
        raise InputError(f"{label} contains NaN or infinity")
    return A


def checked_vector(label: str, value: object, size: int, *, finite: bool = True) -> Vector:
    vector = _vector(label, value, size)
    good = np.isfinite(vector) if finite else ~np.isnan(vector)
    if not _all(good):
        raise InputError(f"{label}[{good.argmin()}] is {vector[good.argmin()]}")
    return vector


def as_floats(label: str, value: object) -> Vector:
    try:
        array = np.asarray(value)
        if array.dtype.kind != "c":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{label} must be a rectangular array of real numbers")


def _above(lower: float, upper: float) -> str:
    """With all the digits that tell the two apart."""
    return " > ".join(repr(float(bound)).removesuffix(".0") for bound in (lower, upper))


def _all(values: Vector | Mask) -> bool:
    """On a short vector, this is several times quicker than all()."""
    return bool(np.count_nonzero(values) == len(values))


def _real_matrix(label: str, value: object) -> Sparse:
    source: Sparse = value if sparse.issparse(value) else as_floats(label, value)
    if source.ndim != 2:
        raise InputError(f"{label} must have two dimensions, not shape {source.shape}")
    if np.iscomplexobj(source):
        raise InputError(f"{label} must hold real numbers")
    return source


def _vector(label: str, value: object, size: int) -> Vector:
    vector = as_floats(label, value)
    if vector.shape != (size,):
        raise InputError(f"{label} must have shape ({size},), not {vector.shape}")
    return vector


def _checked_bound(label: str, value: object, size: int, absent: float) -> Vector:
    bound = _vector(label, value, size)
    outward = bound if absent > 0 else -bound
    reachable = outward > -INFINITY
    if not _all(reachable):
        checked_vector(label, bound, size, finite=False)  # NaN has a message of its own
        raise InputError(f"{label}[{reachable.argmin()}] is {-absent}, which no value can meet")
    bound[outward >= INFINITY] = absent
    return bound


def _checked_names(label: str, names: tuple[str, ...], size: int, prefix: str) -> tuple[str, ...]:
    if len(names) == 0:
        return DistinctNames(f"{prefix}{k}" for k in range(1, size + 1))
    if len(names) != size or not (isinstance(names, DistinctNames) or len(set(names)) == size):
        raise InputError(f"{label} must hold {size} different names")
    return names if isinstance(names, DistinctNames) else DistinctNames(names)
