"""MAT files from the LPnetlib group of the SuiteSparse Matrix Collection."""

import io
import struct
import zlib

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import FILE_BYTES
from pfmtrlp_cli.model.problem import Problem

_HEADER_BYTES = 128
_COMPRESSED = 15
_CHUNK = 2**20


def read_mat(data: bytes, source: str, name: str) -> Problem:
    """Read min cᵀx − z0 with Ax = b and lo ≤ x ≤ hi. The slack columns are already there."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source}: a version 7.3 MAT file; save it again with -v7")
    try:
        _check_expanded_size(data, source)
        content = loadmat(io.BytesIO(data), variable_names=["Problem"])
    except (InputError, MemoryError):
        raise
    except Exception as error:  # SciPy raises a dozen kinds for a damaged file
        raise InputError(f"{source}: the MAT file is damaged or cut off ({error})") from error
    try:
        record = content["Problem"][0, 0]
        A, b, aux = record["A"], record["b"], record["aux"][0, 0]
        b, c, lower, upper, z0 = (
            np.ravel(part.toarray() if sparse.issparse(part) else part)
            for part in (b, aux["c"], aux["lo"], aux["hi"], aux["z0"])
        )
        offset = 0.0 - float(z0[0])
        if sparse.issparse(A):
            A.check_format(full_check=True)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        wanted = "a struct Problem with A, b and aux.c, aux.lo, aux.hi, aux.z0"
        raise InputError(f"{source}: not a SuiteSparse linear program ({wanted})") from error
    try:
        return Problem(
            name=name, A=A, c=c, row_lower=b, row_upper=b, lower=lower, upper=upper, offset=offset
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from error


def _check_expanded_size(data: bytes, source: str) -> None:
    """Each variable of a MAT file may be a zlib stream, which SciPy would expand unasked."""
    tag = struct.Struct("<II" if data[126:128] == b"IM" else ">II")
    position, total = _HEADER_BYTES, 0
    while position < len(data):
        kind, size = tag.unpack_from(data, position)
        position += tag.size + size
        if kind != _COMPRESSED:
            continue
        stream, pending = zlib.decompressobj(), data[position - size : position]
        while chunk := stream.decompress(pending, _CHUNK):
            pending, total = stream.unconsumed_tail, total + len(chunk)
            if total > FILE_BYTES.value:
                raise InputError(FILE_BYTES.refusal(f"{source}: the expanded size"))
