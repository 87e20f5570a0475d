"""A command as a solver. Only the program is timed, and not the files' writing and reading here."""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.formats.answers.reader import read_answer
from pfmtrlp_cli.formats.mps_writer import to_mps
from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.command import REWORKED, Command
from pfmtrlp_cli.solvers.judging import FEASIBLE, judge
from pfmtrlp_cli.solvers.peers.completion import completed
from pfmtrlp_cli.solvers.programs.process import Ended, run_program
from pfmtrlp_cli.solvers.sources import digest_of, digest_of_imports
from pfmtrlp_cli.solvers.spec import as_text

Reader = Callable[[Path, Problem, str], Answer]
"""Is given the answer's path, the model that the program read, and the end of its log."""

_SETTINGS = "tol", "max_iter", "time_limit", "max_shift", "threads"


def read_file(path: Path, problem: Problem, log: str) -> Answer:
    """A program that tells a format by its suffix may have been given `{answer}.json`."""
    for found in sorted(path.parent.glob(f"{path.name}*")):
        if found.is_file():
            return read_answer(found.read_bytes(), "its answer", problem)
    raise InputError("it wrote no answer")


def solve(
    command: Command, problem: Problem, settings: Settings, read: Reader = read_file
) -> Solution:
    return completed(partial(_solve, command, read), problem, settings)


def version(command: Command) -> str:
    """Of the arguments and the files that they name, with what a Python script imports."""
    folders = [str(path.parent) for path in command.files() if path.suffix == ".py"]
    sys.path[:0] = folders
    try:
        files = digest_of_imports(command.files())
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from error
    finally:
        del sys.path[: len(folders)]
    return digest_of(text.encode() for text in (*command.arguments, files))


def _solve(command: Command, read: Reader, problem: Problem, settings: Settings) -> Solution:
    rows = np.isfinite(problem.row_lower) | np.isfinite(problem.row_upper)
    plain = _plain(problem, rows)
    with TemporaryDirectory(prefix="pfmtrlp-", ignore_cleanup_errors=True) as scratch:
        model, answer = Path(scratch, "model.mps"), Path(scratch, "answer.sol")
        model.write_text(to_mps(plain), encoding="utf-8")
        values = _values(command, settings) | {"model": str(model), "answer": str(answer)}
        ended = run_program(
            command.filled(values), command.folder, model.parent, settings.time_limit
        )
        solution = _outcome(command, ended, partial(read, answer, plain), plain, settings)
    seconds = ended.cpu_time, ended.wall_time
    solution = replace(solution, own_seconds=seconds, own_memory=ended.peak_memory, stages=())
    return _in_users_terms(solution, problem, rows)


def _plain(problem: Problem, rows: Mask) -> Problem:
    """Without what MPS readers disagree on: a sense, a constant, free rows, and long names."""
    return Problem(
        A=problem.A if rows.all() else problem.A[rows],
        c=problem.sense * problem.c,
        row_lower=problem.row_lower[rows],
        row_upper=problem.row_upper[rows],
        lower=problem.lower,
        upper=problem.upper,
        name="MODEL",
        row_names=tuple(f"R{i:07}" for i in range(np.count_nonzero(rows))),
        column_names=tuple(f"C{j:07}" for j in range(len(problem.c))),
    )


def _values(command: Command, settings: Settings) -> dict[str, str]:
    values = settings.options | {name: getattr(settings, name) for name in _SETTINGS}
    for name in (name for name in command.options if values.get(name, "") is None):
        raise InputError(f"nothing fills {{{name}}}; give it as in {command.name}[{name}=...]")
    return {name: as_text(value) for name, value in values.items()}


def _outcome(
    command: Command,
    ended: Ended,
    read: Callable[[str], Answer],
    plain: Problem,
    settings: Settings,
) -> Solution:
    """An exit code alone is no failure, since some programs tell the status by it."""
    if ended.code is None:
        message = f"stopped at the limit of {settings.time_limit:g} s"
        return Solution(status=Status.TIME_LIMIT, message=message)
    failure = f"{Path(command.arguments[0]).name} {ended.how}"
    if ended.code >= 0:
        try:
            return _claim(read(ended.log), plain, settings)
        except InputError as error:
            failure += f", and {error}"
    words = f"; its last words: {ended.last_words}" if ended.last_words else ""
    return Solution(status=Status.ERROR, message=failure + words)


def _claim(answer: Answer, plain: Problem, settings: Settings) -> Solution:
    """The program's own numbers, as for a library. Only digits lost in printing are made up for."""
    solution = answer.solution
    if solution.status.is_solved:
        is_whole = solution.x is not None and solution.y is not None
        if is_whole and not (answer.relative_rounding or answer.absolute_rounding):
            return replace(solution, message="")
        found = judge(plain, answer, settings)
        if found.status == FEASIBLE:
            return replace(found.solution, message="; ".join(found.notes))
        pairs = (found.solution.x, solution.x), (found.solution.y, solution.y)
        is_own = all(np.array_equal(np.asarray(one), np.asarray(other)) for one, other in pairs)
        return replace(found.solution, message="" if is_own else REWORKED)
    if solution.status.is_answer and solution.certificate is None:  # the point shows nothing
        return replace(solution, x=None, y=None)
    return replace(solution, message="; ".join(filter(None, [solution.message, answer.hint])))


def _in_users_terms(solution: Solution, problem: Problem, rows: Mask) -> Solution:
    def spread(vector: Vector | None, sign: float = 1.0) -> Vector | None:
        if vector is None:
            return None
        full = np.zeros(len(rows))
        full[rows] = sign * vector
        return full

    is_ray = solution.status is Status.UNBOUNDED
    return replace(
        solution,
        y=spread(solution.y, problem.sense),
        shift=spread(solution.shift),
        certificate=solution.certificate if is_ray else spread(solution.certificate),
        repair_certificate=spread(solution.repair_certificate),
        basis=solution.basis if rows.all() else None,
    )
