"""One solve, as lines for a person."""

from collections.abc import Iterator

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.evidence import printed
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings, Trial
from pfmtrlp_cli.model.shift_size import LARGE_SHIFT
from pfmtrlp_cli.model.solution import Limit, Solution, Stage, Status
from pfmtrlp_cli.report.readings import (
    chi_square_line,
    describe_readings,
)
from pfmtrlp_cli.solvers.attempt import Attempt
from pfmtrlp_cli.solvers.registry import heading_of
from pfmtrlp_cli.verify.verdict import is_unbounded_after_repair

_ROWS_SHOWN = 8
# Up to this many columns are all shown, and otherwise the largest few.
_COLUMNS_SHOWN, _LARGEST_SHOWN = 20, 10
# Beside the largest entry of a list, one this much smaller is not worth a line.
_NOTABLE = 1e-3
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
        "Shift": None if attempt.has_readings else _shift(run),
        "Chi-square": chi_square_line(diagnosis) if diagnosis else None,
        "Iter": _number(run.iterations, "d"),
        "Crossover": attempt.solution.crossover_note,
        "Stages": ", ".join(map(_stage, run.stages)),
        "CPU": _number(run.cpu_time and max(run.cpu_time, 1e-3), ".3f", " s"),
        "Wall": _number(run.wall_time, ".3f", " s") if settings.threads > 1 else None,
    }
    yield from (f"{key:<10} {printable(text)}" for key, text in facts.items() if text)
    yield from _describe_conflict(attempt.conflict)
    if diagnosis:
        yield from describe_readings(diagnosis)
        if run.status is Status.INFEASIBLE:
            yield "Take a broken meter out of the table, or raise --max-sigmas to accept this."
    if attempt.solution.shift is not None and run.shift and not attempt.has_readings:
        yield from _describe_shift(problem, attempt.solution.shift, run)
        yield from _advice(attempt, run.shift, settings)
    yield from _describe_answer(problem, attempt.solution, run)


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


def _shift(run: Run) -> str | None:
    if not run.distance:
        return None
    least = f", proven at least {run.distance_lower_bound:.2E}" if run.distance_lower_bound else ""
    return f"{run.shift:.2E} (2-norm {run.distance:.2E}{least})"


def _describe_conflict(conflict: tuple[Limit, ...]) -> Iterator[str]:
    if shown := conflict[:_COLUMNS_SHOWN]:
        yield "\nThese cannot all hold, by HiGHS's simplex method:"
        labels = tuple(f"{limit.kind} {limit.name}" for limit in shown)
        yield from _aligned(labels, [f"{limit.relation:>2} {limit.value:.15g}" for limit in shown])
        if len(conflict) > len(shown):
            yield f"  and {len(conflict) - len(shown)} more; --json has them all"


def _describe_shift(problem: Problem, shift: Vector, run: Run) -> Iterator[str]:
    if run.status is Status.INFEASIBLE:
        yield f"\nNo x fits b. The nearest b that fits is at distance {run.distance:.3g}."
        yield "The rows that would have to move for that, and how far:"
    else:
        finding = "No x fits b as given. " if run.verified else ""
        yield f"\n{finding}The right-hand sides that moved most:"
    yield from _largest_entries(problem.row_names, shift)


def _advice(attempt: Attempt, shift: float, settings: Settings) -> Iterator[str]:
    if attempt.solution.status is not Status.INFEASIBLE:
        return
    advice = f"use --max-shift {_with_headroom(shift)}"
    if attempt.message or attempt.verdict.relative_shift > LARGE_SHIFT:
        yield f"A shift so large points to a fault in the model. To accept it anyway, {advice}"
    elif shift > settings.max_shift:
        yield f"This points to a fault in the model, unless b is that uncertain. If it is, {advice}"


def _describe_answer(problem: Problem, solution: Solution, run: Run) -> Iterator[str]:
    if run.status is Status.UNBOUNDED and solution.certificate is not None:
        yield "\nThe objective improves without end along a ray. Its largest entries:"
        yield from _largest_entries(problem.column_names, solution.certificate)
    elif solution.x is not None and len(solution.x):
        title = "Solution" if run.verified else "The last point, which is not a solution"
        yield from _describe_x(title, problem.column_names, solution.x)


def _describe_x(title: str, names: tuple[str, ...], x: Vector) -> Iterator[str]:
    nonzeros = np.count_nonzero(x)
    if len(x) <= _COLUMNS_SHOWN:
        shown = np.arange(len(x))
        yield f"\n{title}:"
    else:
        shown = np.argsort(-np.abs(x), kind="stable")[: min(nonzeros, _LARGEST_SHOWN)]
        yield f"\n{title}, largest first ({nonzeros} of {len(x)} columns are not zero):"
    yield from _aligned(tuple(names[j] for j in shown), [f"{x[j] + 0.0:.8g}" for j in shown])
    if nonzeros > len(shown):
        yield f"  and {nonzeros - len(shown)} more"
    yield "For all values, prices and reduced costs, add --output solution.csv or --json."


def _largest_entries(names: tuple[str, ...], values: Vector) -> Iterator[str]:
    sizes = np.abs(values)
    notable = np.count_nonzero(sizes >= _NOTABLE * sizes.max())
    shown = np.argsort(-sizes, kind="stable")[: min(notable, _ROWS_SHOWN)]
    yield from _aligned(tuple(names[i] for i in shown), [f"{values[i]:+.3e}" for i in shown])
    if notable > _ROWS_SHOWN:
        yield f"  and {notable - _ROWS_SHOWN} more; --json and --output have them all"


def _aligned(names: tuple[str, ...], values: list[str]) -> Iterator[str]:
    labels = [printable(name) for name in names]
    width = max(map(len, labels), default=0)
    return (f"  {label:<{width}}  {value}" for label, value in zip(labels, values, strict=True))


def _with_headroom(shift: float) -> str:
    """A round figure safely above `shift`: the next solve finds its own repair."""
    return f"{float(f'{1.2 * shift:.1e}'):g}"


def _number(value: float | None, style: str, unit: str = "") -> str | None:
    return None if value is None else f"{value:{style}}{unit}"
