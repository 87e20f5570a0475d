"""GLPK's program glpsol, with its defaults. It takes no tolerance and no limit on iterations."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pfmtrlp_cli.formats.answers.answer import Answer
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.peers.options import Choices, Options, check_choices, chosen
from pfmtrlp_cli.solvers.programs import solver
from pfmtrlp_cli.solvers.programs.process import greeting

_CHOICES: Choices = {
    "method": {name: [f"--{name}"] for name in ("primal", "dual", "interior", "exact")},
    "presolve": {"on": ["--presol"], "off": ["--nopresol"]},
    "scale": {"on": ["--scale"], "off": ["--noscale"]},
}
# After a presolve, only the log tells why there is no solution.
_VERDICTS = {
    "HAS NO (PRIMAL )?FEASIBLE SOLUTION": Status.INFEASIBLE,
    "HAS (NO DUAL FEASIBLE|UNBOUNDED)": Status.UNBOUNDED,
    "ITERATIONS? LIMIT EXCEEDED": Status.ITERATION_LIMIT,
}
_ITERATION = re.compile(r"^[*# ]? *(\d+): +(?:obj|sum|inf)", re.MULTILINE)


def solve(problem: Problem, settings: Settings) -> Solution:
    arguments = "glpsol", "--freemps", "{model}", *chosen(_CHOICES, settings.options)
    command = Command("glpk", (*arguments, "-w", "{answer}"), Path.cwd())
    return solver.solve(command, problem, settings, _read)


def check_options(options: Options, ours: Sequence[str]) -> None:
    check_choices(_CHOICES, options, ours)


def version(program: str) -> str:
    return greeting(program, "--version")


def _read(path: Path, problem: Problem, log: str) -> Answer:
    answer = solver.read_file(path, problem, log)
    counts = _ITERATION.findall(log)
    solution = replace(answer.solution, iterations=int(counts[-1]) if counts else 0)
    if not solution.status.is_answer:
        found = (status for words, status in _VERDICTS.items() if re.search(words, log))
        status = next(found, solution.status)
        said = re.findall(r"^[A-Z][A-Z /;]+$|^glp_\w+: .*", log, re.MULTILINE)
        message = f"GLPK: {said[0].lower()}" if said else solution.message
        solution = replace(solution, status=status, message="" if status.is_answer else message)
    # Its 15 digits cost no grade, so its own numbers are judged.
    return replace(answer, solution=solution, hint="", absolute_rounding=0.0)
