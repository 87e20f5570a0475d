"""A problem as the bytes of a file. The file's name tells the format and the compression."""

import re
from collections.abc import Callable
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.formats import glpk_form, lp_writer, mps_writer
from pfmtrlp_cli.formats.compression import compress
from pfmtrlp_cli.model.problem import Problem

Warn = Callable[[str], None]

_OTHER_FORMATS = (".mat", ".json", ".csv", ".zip")


def check_name(path: Path) -> None:
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"cannot write {path}: name the file .mps or .lp")


def is_lp(path: Path) -> bool:
    return bool(re.search(r"\.lp(\.(gz|bz2|xz))?$", path.name, re.IGNORECASE))


def as_file(
    problem: Problem, path: Path, warn: Warn, *, glpk: bool = False, option: str = "--glpk"
) -> bytes:
    """`warn` is told what the format cannot say as it is. `option` is how users ask for `glpk`."""
    if glpk:
        problem = _for_glpk(problem, warn)
    text = _as_lp(problem, warn) if is_lp(path) else _as_mps(problem, warn)
    if troubles := "; ".join(glpk_form.troubles(problem, is_lp=is_lp(path))):
        warn(f"{troubles}; {option} writes a form that suits every reader")
    return compress(text.encode(errors="replace"), path.suffix)


def _for_glpk(problem: Problem, warn: Warn) -> Problem:
    if problem.maximize:
        warn("the file minimises the negated objective")
    if count := int(glpk_form.free_rows(problem).sum()):
        warn(f"the file leaves out {counted(count, 'free row')}")
    return glpk_form.for_glpk(problem)


def _as_mps(problem: Problem, warn: Warn) -> str:
    _warn_of_new_names(problem, mps_writer.with_safe_names(problem), "free MPS", warn)
    if glpk_form.has_tiny_numbers(problem):
        warn(f"GLPK takes a number below {glpk_form.SMALLEST:g} for zero in MPS; write a .lp file")
    return mps_writer.to_mps(problem)


def _as_lp(problem: Problem, warn: Warn) -> str:
    _warn_of_new_names(problem, lp_writer.with_safe_names(problem), "the LP format", warn)
    if added := lp_writer.without_ranges(problem).A.shape[0] - problem.A.shape[0]:
        warn(f"the LP format has no ranges: {counted(added, 'upper end')} written as NAME_up")
    return lp_writer.to_lp(problem)


def _warn_of_new_names(given: Problem, safe: Problem, kind: str, warn: Warn) -> None:
    if (safe.row_names, safe.column_names) != (given.row_names, given.column_names):
        warn(f"some names would not survive in {kind}, and are changed")
