"""COIN-OR's program clp, with its defaults. Its numbers are read in binary, with all digits."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.highs import iteration_limit
from pfmtrlp_cli.solvers.peers.options import Choices, Options, check_choices, chosen
from pfmtrlp_cli.solvers.programs import solver
from pfmtrlp_cli.solvers.programs.process import greeting

# Clp does what its arguments say in their order, so the method comes last.
_CHOICES: Choices = {
    "presolve": {word: ["-presolve", word] for word in ("on", "off")},
    "scale": {"on": [], "off": ["-scaling", "off"]},
    "crossover": {word: ["-crossover", word] for word in ("on", "off")},
    "method": {
        "auto": ["-solve"],
        "primal": ["-primalSimplex"],
        "dual": ["-dualSimplex"],
        "barrier": ["-barrier"],
    },
}
# Two counts and the objective, before the rows' activities and prices and the columns' values.
_HEADER_BYTES = 16


def solve(problem: Problem, settings: Settings) -> Solution:
    arguments = ["clp", "-import", "{model}"]
    if settings.tol:
        arguments += ["-primalTolerance", "{tol}", "-dualTolerance", "{tol}"]
    if limit := iteration_limit(settings):
        arguments += ["-maxIterations", str(limit)]
    arguments += chosen(_CHOICES, {"method": "auto"} | settings.options)
    arguments += ["-solution", "{answer}", "-saveSolution", "{answer}.bin"]
    return solver.solve(Command("clp", tuple(arguments), Path.cwd()), problem, settings, _read)


def check_options(options: Options, ours: Sequence[str]) -> None:
    check_choices(_CHOICES, options, ours)


def version(program: str) -> str:
    return greeting(program, "-quit").partition(",")[0]


def _read(path: Path, problem: Problem, log: str) -> Answer:
    printed = solver.read_file(path, problem, log).solution
    (m, n), binary = problem.A.shape, Path(f"{path}.bin")
    if not binary.is_file() or binary.stat().st_size != _HEADER_BYTES + 16 * (m + n):
        raise InputError("its binary solution is missing or cut off")
    _, y, x, _ = np.split(np.fromfile(binary, offset=_HEADER_BYTES), [m, 2 * m, 2 * m + n])
    counts = re.findall(r" - (\d+) iterations", log)
    solution = replace(printed, x=x, y=y, iterations=int(counts[-1]) if counts else None)
    return Answer(format="Clp solution", solution=solution)
