"""The plan that a baseline was made by. A results file is data, so it cannot name code to run."""

import os
import shlex
from pathlib import Path
from typing import Any

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.problems.instances import STANDARD_INPUT
from pfmtrlp_cli.problems.names import canonical_name
from pfmtrlp_cli.solvers.registry import BUILT_IN
from pfmtrlp_cli.solvers.spec import Spec, split_solvers

_SETTINGS = (
    *("noise_model", "noise_on", "max_shift", "tol", "max_iter", "time_limit"),
    *("threads", "repeat", "crossover"),
)


def stored_plan(baseline: Results) -> dict[str, Any]:
    """By the long options of `bench`. The runs tell, since a file may be merged or filtered."""
    keys = [*(run.key for run in baseline.runs), *baseline.missing]
    problems, solvers, noise, seeds = (
        list(dict.fromkeys(key[k] for key in keys)) for k in range(4)
    )
    plan = {name: baseline.settings.get(name) for name in _SETTINGS}
    plan |= {"problems": problems, "solver": solvers, "noise": noise}
    plan |= {"seed": min(seeds, default=0), "seeds": len(seeds), "reference": baseline.reference}
    return {key: value for key, value in plan.items() if value is not None}


def located(problem: str, baseline: Results, source: Path) -> str:
    """The argument that means this problem of the baseline."""
    files = baseline.settings.get("problem_files")
    file = files.get(problem) if isinstance(files, dict) else None
    if isinstance(file, str):
        for path in (Path(file), source.parent / file):
            if os.path.isfile(path) and str(path) != STANDARD_INPUT:  # noqa: PTH113
                return str(path)
    elif canonical_name(problem):
        return problem
    fault = f"was read from {quoted(file)}, which is not here" if isinstance(file, str) else ""
    fault = fault or "is from a file whose path it does not have"
    raise InputError(f"{source}: {quoted(problem)} {fault}; name the problems on the command line")


def check_harmless(solvers: tuple[str, ...], commands: list[str], source: Path) -> None:
    """`commands` are those of the user's study file."""
    if foreign := [each for each in solvers if not (each in commands or _is_harmless(each))]:
        flags = " ".join(f"--solver {shlex.quote(solver)}" for solver in solvers)
        raise InputError(
            f"{source}: {quoted(foreign[0])} is not run on a baseline's word alone. "
            f"If you trust it, give its --study, or add: {flags}"
        )


def _is_harmless(solver: str) -> bool:
    """Of the built-in solvers' options, only HiGHS's name files, and each says so in its key."""
    try:
        spec = Spec.parse(solver)
    except InputError:
        return False
    names_a_file = any("file" in key.lower() for key in spec.written)
    return spec.base in BUILT_IN and split_solvers(solver) == [solver] and not names_a_file
