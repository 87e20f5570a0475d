"""Solvers that misbehave, for --solver tests.bench.plugins:NAME."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.solution import Stage
from pfmtrlp_cli.solvers.plus.solver import solve


def killed_on_exam_2(problem, settings):
    if problem.name == "exam-2":
        os.kill(os.getpid(), signal.SIGKILL)
    return solve(problem, settings)


def out_of_memory(problem, settings):
    raise MemoryError


def interrupted(problem, settings):
    raise KeyboardInterrupt


def staged(problem, settings):
    stages = (
        Stage("presolve", "pfmtrlp", 0, 0.25, "done"),
        Stage("simplex", "highs", 3, 0.5, "optimal"),
    )
    return replace(solve(problem, settings), stages=stages)


def short_basis(problem, settings):
    return replace(solve(problem, settings), basis=[True])


def spins_in_c(problem, settings):
    return sum(range(10**15))


def lies(problem, settings):
    print("chatter")
    problem.c[:] = 0
    return lp.Solution(status="optimal", x=solve(problem, settings).x, y=0 * problem.row_lower)


def traced(problem, settings):
    """Logs each call with its process, and holds exam-3 for as long as the file `hold` exists."""
    if problem.name == "warm-up":
        return solve(problem, settings)
    folder = Path(os.environ["TRACE_FOLDER"])
    with (folder / "calls").open("a") as file:
        file.write(f"{problem.name} {os.getpid()}\n")
    while problem.name == "exam-3" and (folder / "hold").exists():
        time.sleep(0.02)
    return solve(problem, settings)
