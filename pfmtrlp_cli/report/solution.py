"""One solve, as lines for a person."""

from collections.abc import Iterator

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.diagnosis import Diagnosis
from pfmtrlp_cli.model.evidence import printed
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings, Trial
from pfmtrlp_cli.model.solution import Solution, Stage, Status
from pfmtrlp_cli.report.conflicts import describe_conflicts
from pfmtrlp_cli.report.listing import aligned, largest_entries
from pfmtrlp_cli.report.ranging import describe_ranging
from pfmtrlp_cli.report.readings import (
    chi_square_line,
    describe_readings,
    with_deviation,
)
from pfmtrlp_cli.report.shift import describe_shift, shift_line
from pfmtrlp_cli.solvers.attempt import Attempt
from pfmtrlp_cli.solvers.registry import heading_of
from pfmtrlp_cli.verify.verdict import is_unbounded_after_repair

# Up to this many columns are all shown, and otherwise the largest few.
_COLUMNS_SHOWN, _LARGEST_SHOWN = 20, 10
# A fraction with more digits above or below its line is shortened to the first few of each.
_DIGITS_SHOWN, _FIRST_DIGITS = 32, 12

LOG_HEADER = f"{'phase':<7}{'iter':>5}{'primal':>11}{'dual':>11}{'μ':>11}{'Δt':>11}{'ρ':>9}  step"


def log_line(trial: Trial) -> str:
    dt = "-" if trial.dt is None else f"{trial.dt:.4g}"
    rho = "-" if trial.rho is None else f"{trial.rho:.3g}"
    return (
        f"{trial.phase:<7}{trial.iteration:>5}{trial.primal_residual:>11.2e}"
        f"{trial.dual_residual:>11.2e}{trial.mu:>11.2e}{dt:>11} {rho:>8}  "
        + ("accepted" if trial.accepted else "rejected")
    )


def describe(problem: Problem, attempt: Attempt, run: Run, settings: Settings) -> Iterator[str]:
    (m, n), diagnosis = problem.A.shape, attempt.solution.diagnosis
    facts = {
        "Problem": f"{problem.name}: {m} rows, {n} columns, {problem.A.nnz} nonzeros",
        "Noise": f"{run.noise:g}, seed {run.seed}" if run.noise else None,
        "Solver": heading_of(run.solver),
        "Status": f"{_status(problem, attempt.solution)} ({printed(run.evidence)})",
        "Reason": run.message or None,
        "Doubt": "; ".join(attempt.verdict.doubts) if run.verified else None,
        "Objective": _number(run.objective, ".12g"),
        "Exactly": shortened(attempt.verdict.objective_exact),
        "KKTError": _number(run.kkt_error, ".2E"),
        "Gap": _number(run.gap, ".2E"),
        "Shift": None if attempt.has_readings else shift_line(attempt.solution, run),
        "Chi-square": chi_square_line(diagnosis) if diagnosis else None,
        "Iter": _number(run.iterations, "d"),
        "Crossover": attempt.solution.crossover_note,
        "Stages": ", ".join(map(_stage, run.stages)),
        "CPU": _number(run.cpu_time and max(run.cpu_time, 1e-3), ".3f", " s"),
        "Wall": _number(run.wall_time, ".3f", " s") if settings.threads > 1 else None,
    }
    yield from (f"{key:<10} {printable(text)}" for key, text in facts.items() if text)
    yield from describe_conflicts(attempt.conflicts)
    if diagnosis:
        yield from describe_readings(diagnosis)
        if run.status is Status.INFEASIBLE:
            yield "Take a broken meter out of the table, or raise --max-sigmas to accept this."
    if attempt.solution.shift is not None and run.shift and not attempt.has_readings:
        yield from describe_shift(problem, attempt, run, settings)
    yield from _describe_answer(problem, attempt.solution, run)
    if attempt.ranging is not None:
        yield from describe_ranging(problem, attempt.solution, attempt.ranging)


def shortened(fraction: str | None) -> str | None:
    if fraction is None or all(len(part) <= _DIGITS_SHOWN for part in fraction.split("/")):
        return fraction
    parts = (
        f"{part[:_FIRST_DIGITS]}... ({len(part.lstrip('-'))} digits)"
        if len(part) > _DIGITS_SHOWN
        else part
        for part in fraction.split("/")
    )
    return f"{' / '.join(parts)}; --json has them all"


def _status(problem: Problem, solution: Solution) -> str:
    is_after_repair = is_unbounded_after_repair(problem, solution)
    return "unbounded after a repair" if is_after_repair else solution.status


def _stage(stage: Stage) -> str:
    """Such as `simplex by HiGHS (3 iterations, optimal)`."""
    title = f"{stage.name} by HiGHS" if stage.by == "highs" else stage.name
    details = [counted(stage.iterations, "iteration")] if stage.iterations else []
    if stage.outcome != "done":
        details.append(stage.outcome)
    return f"{title} ({', '.join(details)})" if details else title


def _describe_answer(problem: Problem, solution: Solution, run: Run) -> Iterator[str]:
    if run.status is Status.UNBOUNDED and solution.certificate is not None:
        yield "\nThe objective improves without end along a ray. Its largest entries:"
        yield from largest_entries(problem.column_names, solution.certificate)
    elif solution.x is not None and len(solution.x):
        title = "Solution" if run.verified else "The last point, which is not a solution"
        yield from _describe_x(title, problem.column_names, solution.x, solution.diagnosis)


def _describe_x(
    title: str, names: tuple[str, ...], x: Vector, diagnosis: Diagnosis | None
) -> Iterator[str]:
    nonzeros = np.count_nonzero(x)
    if len(x) <= _COLUMNS_SHOWN:
        shown = np.arange(len(x))
        yield f"\n{title}:"
    else:
        shown = np.argsort(-np.abs(x), kind="stable")[: min(nonzeros, _LARGEST_SHOWN)]
        yield f"\n{title}, largest first ({nonzeros} of {len(x)} columns are not zero):"
    values = {names[j]: f"{x[j] + 0.0:.8g}" for j in shown}
    if diagnosis:
        values = {name: with_deviation(diagnosis, name, value) for name, value in values.items()}
    yield from aligned(tuple(values), list(values.values()))
    if nonzeros > len(shown):
        yield f"  and {nonzeros - len(shown)} more"
    yield "For all values, prices and reduced costs, add --output solution.csv or --json."


def _number(value: float | None, style: str, unit: str = "") -> str | None:
    return None if value is None else f"{value:{style}}{unit}"
