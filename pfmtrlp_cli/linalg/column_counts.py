"""The nonzeros in each column of a Cholesky factor, which predict its time and its memory."""

import ctypes

import numpy as np

from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Indices, Vector

_NAME_OF = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
_POINTER_OF = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)


class _FactorHead(ctypes.Structure):
    """The first fields of `cholmod_factor`, the same from CHOLMOD 1 to 5."""

    _fields_ = (
        ("n", ctypes.c_size_t),
        ("minor", ctypes.c_size_t),
        ("Perm", ctypes.POINTER(ctypes.c_ssize_t)),
        ("ColCount", ctypes.POINTER(ctypes.c_ssize_t)),
    )


def read_counts(factor: object, size: int) -> Vector | None:
    """From CHOLMOD's analysis, for which CVXOPT has no accessor. None if it is not as expected."""
    try:
        name = _NAME_OF(("PyCapsule_GetName", ctypes.pythonapi))(factor)
        address = _POINTER_OF(("PyCapsule_GetPointer", ctypes.pythonapi))(factor, name)
    except (AttributeError, ValueError):
        return None
    head = _FactorHead.from_address(address)
    if not head.n == head.minor == size:
        return None
    raw = ctypes.string_at(head.ColCount, size * ctypes.sizeof(ctypes.c_ssize_t))
    counts = np.frombuffer(raw, dtype=np.intp)
    is_triangle = ((counts > 0) & (counts <= np.arange(size, 0, -1))).all()
    return counts.astype(float) if is_triangle else None


def compute_counts(triangle: Rows, order: Indices) -> Vector:
    """By symbolic elimination: each column passes its pattern on to the first row in it."""
    place = np.argsort(order)
    ends = place[triangle.entry_rows()], place[triangle.indices]
    patterns: list[set[int]] = [set() for _ in order]
    for column, row in zip(np.minimum(*ends).tolist(), np.maximum(*ends).tolist(), strict=True):
        patterns[column].add(row)
    counts = np.empty(len(order))
    for column in range(len(order)):
        pattern, patterns[column] = patterns[column], set()
        pattern.discard(column)
        counts[column] = len(pattern) + 1
        if pattern:
            parent = min(pattern)
            smaller, patterns[parent] = sorted((pattern, patterns[parent]), key=len)
            patterns[parent] |= smaller
    return counts
