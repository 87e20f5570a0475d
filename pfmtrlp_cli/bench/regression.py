"""The gate: what got worse, or just different, since a baseline."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.bench.costs import Pace, large_runs, slow_runs, slow_solvers
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run, label_of
from pfmtrlp_cli.bench.study import differences
from pfmtrlp_cli.model.evidence import printed

# Relative to 1 + |objective|. Another BLAS moves a verified objective by far less.
OBJECTIVE_TOLERANCE = 1e-6
# A repair whose distance has fallen by this share solves for another b, with another optimum.
# Rounding alone moves a distance by far less.
NEARER_SHARE = 1e-3
# Rounding alone can add an iteration or two to each phase of a solve.
ITERATION_SHARE, ITERATION_SLACK = 0.1, 3


Findings = list[tuple[str, str]]
"""A run or a solver, and what changed."""


@dataclass(frozen=True)
class Comparison:
    compared: list[str]
    """The runs of the baseline that were checked."""
    regressions: Findings
    gains: Findings
    notes: list[str]

    def record(self, source: str) -> dict[str, Any]:
        """For the JSON."""
        verdict = {
            "baseline": source,
            "passed": not self.regressions,
            "compared": len(self.compared),
        }
        lists = {"regressions": self.regressions, "gains": self.gains}
        found = {key: [{"run": r, "change": c} for r, c in each] for key, each in lists.items()}
        return {**verdict, **found, "notes": self.notes}


def compare(
    results: Results,
    baseline: Results,
    max_slowdown: float | None = None,
    max_memory_growth: float | None = None,
    *,
    subset: bool = False,
) -> Comparison:
    """With `subset`, the runs of the baseline that were not planned this time are left out."""
    current, notes = {run.key: run for run in results.runs}, []
    planned = current.keys() | results.missing
    checked = [old for old in baseline.runs if not subset or old.key in planned]
    checked_keys = {old.key for old in checked}
    if not checked:
        raise InputError(f"there is nothing to check: the baseline has {_coverage(baseline)}")
    if left_out := len(baseline.runs) - len(checked):
        notes.append(f"Runs of the baseline outside this subset are not checked: {left_out}.")
    if checked_keys - planned:
        notes.append(f"The baseline has {_coverage(baseline)}. --subset checks only what ran.")
    if added := len(current.keys() - checked_keys):
        notes.append(f"Runs that the baseline lacks are not checked: {added}.")
    if baseline.missing:
        notes.append(f"The baseline is incomplete: it lacks {len(baseline.missing)} of its runs.")
    pairs = [(old, current.get(old.key)) for old in checked]
    regressions = [(old.label, change) for old, new in pairs for change in changes(old, new)]
    regressions += [
        (label_of(key), "missing") for key in results.missing if key not in checked_keys
    ]
    if max_slowdown is not None:
        regressions += [(run.label, why) for run, why in slow_runs(results, baseline, max_slowdown)]
        regressions += slow_solvers(results, baseline, max_slowdown)
        notes.append(Pace.of(results, baseline).note())
    if max_memory_growth is not None:
        grown = large_runs(results, baseline, max_memory_growth)
        regressions += [(run.label, why) for run, why in grown]
    if results.missing:
        notes.append("These results are incomplete. Finish them with --resume.")
    elif regressions:
        notes.append("If these changes are intended, save a new baseline with --output.")
    notes += [f"Note that {difference}." for difference in differences([baseline, results])]
    found = [(old.label, gain) for old, new in pairs if new for gain in gains(old, new)]
    return Comparison([old.label for old in checked], regressions, found, notes)


def gains(old: Run, new: Run) -> Iterator[str]:
    if new.solved and not old.solved:
        yield f"now {printed(new.evidence) if new.evidence else 'verified'} as {new.status}"
    elif (
        new.solved
        and new.iterations is not None
        and (old.iterations or 0) > _allowed_iterations(new.iterations)
    ):
        yield f"iterations fell from {old.iterations} to {new.iterations}"
    if _is_nearer(old, new) and (move := _objective_move(old, new)):
        yield f"the repair's distance fell from {old.distance:.4g} to {new.distance:.4g}, so {move}"


def _is_nearer(old: Run, new: Run) -> bool:
    if not (old.solved and new.solved and old.distance and new.distance):
        return False
    return new.distance < (1 - NEARER_SHARE) * old.distance


def _objective_move(old: Run, new: Run) -> str:
    """Empty if it is within the tolerance."""
    if old.objective is None or new.objective is None:
        return ""
    if abs(new.objective - old.objective) <= OBJECTIVE_TOLERANCE * (1 + abs(old.objective)):
        return ""
    return f"objective {old.objective:.10g} became {new.objective:.10g}"


def _allowed_iterations(iterations: int) -> int:
    return int(iterations * (1 + ITERATION_SHARE)) + ITERATION_SLACK


def check_usable(
    baseline: Results, source: str, max_slowdown: float | None, max_memory_growth: float | None
) -> None:
    """Refuse a gate that could never fail."""
    if not baseline.runs:
        raise InputError(f"{source}: the baseline has no runs")
    timed = [run for run in baseline.runs if run.verified and run.cpu_time is not None]
    if max_slowdown is not None and not timed:
        raise InputError(f"{source}: --max-slowdown needs a verified run in the baseline")
    if max_memory_growth is not None and not any(run.peak_memory for run in timed):
        needs = "a verified run with its peak memory; save the baseline again"
        raise InputError(f"{source}: --max-memory-growth needs {needs}")


def changes(old: Run, new: Run | None) -> Iterator[str]:
    if new is None:
        yield "missing"
        return
    if new.status != old.status:
        yield f"status {old.status} became {new.status}"
    if old.verified and not new.verified:
        yield "no longer verified" + (f": {new.message}" if new.message else "")
    # The figures of a failed run are where it happened to stop, and differ between machines.
    if not (old.verified and new.verified):
        return
    if (move := _objective_move(old, new)) and not _is_nearer(old, new):
        yield move
    if old.iterations is not None and new.iterations is not None:
        most = _allowed_iterations(old.iterations)
        if new.iterations > most:
            yield f"iterations grew from {old.iterations} to {new.iterations}; {most} would pass"


def _coverage(results: Results) -> str:
    problems = len({run.problem for run in results.runs})
    noise = ", ".join(f"{level:g}" for level in results.noise_levels)
    seeds = ", ".join(map(str, sorted({run.seed for run in results.runs})))
    solvers = ", ".join(results.solvers)
    return f"{problems} problems ({results.title}), {solvers}, noise {noise}, seed {seeds}"
