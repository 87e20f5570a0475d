"""Writing a model from Python."""

import os
import warnings
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import check_writable, write_atomically
from pfmtrlp_cli.formats.writer import as_file, check_name
from pfmtrlp_cli.model.problem import Problem


def write(problem: Problem, path: str | os.PathLike[str], *, glpk: bool = False) -> None:
    """Write free-format MPS, or CPLEX's LP format if the name ends in .lp, at full precision.

    A further .gz, .bz2 or .xz compresses it. With `glpk`, the file always minimises, its constant
    is a column, and free rows are left out. What the format cannot say as it is, or GLPK or Clp
    would misread, comes as a UserWarning.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"write takes a Problem, as from read(), not {type(problem).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"write takes a path, not {type(path).__name__}")
    check_name(out := Path(path))
    check_writable(out)
    remarks: list[str] = []
    write_atomically(out, as_file(problem, out, remarks.append, glpk=glpk, option="glpk=True"))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
