"""What a solution says about the work that led to it."""

from dataclasses import replace
from itertools import pairwise

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.model.solution import Solution
from pfmtrlp_cli.solvers.budget import Budget

# The stages on the way to a vertex, and what their iterations are called.
_STEPS = {
    ("start", "pfmtrlp"): ("simplex step", " from the start"),
    ("crossover", "pfmtrlp"): ("crossover pivot", ""),
    ("simplex", "pfmtrlp"): ("simplex step", ""),
    ("simplex", "highs"): ("simplex step", " by HiGHS"),
    ("vertex", "pfmtrlp"): ("refining step", ""),
}
_REASONS = {"gave up": "the interior method gave up", "found a ray": "presolve found a ray"}


def with_stages(solution: Solution, budget: Budget, failure: str) -> Solution:
    """`failure` says why the search for a vertex ended without one, if it did."""
    steps: dict[tuple[str, str], int] = {}
    for stage in budget.stages:
        if (key := (stage.name, stage.by)) in _STEPS:
            steps[key] = steps.get(key, 0) + stage.iterations
    # Why HiGHS had to start from nothing, if it had to.
    reasons = [
        _REASONS[stage.outcome]
        for stage, following in pairwise(budget.stages)
        if following.by == "highs" and stage.outcome in _REASONS
    ]
    reason = reasons[0] if reasons else ""
    return replace(
        solution,
        iterations=budget.iterations,
        stages=tuple(budget.stages),
        crossover_iterations=sum(steps.values()) if steps else None,
        crossover_note=_note(steps, reason, failure, solution.status.is_solved),
    )


def _note(steps: dict[tuple[str, str], int], reason: str, failure: str, is_solved: bool) -> str:
    if not steps:
        return f"none, because {failure}" if failure and is_solved else ""
    note = (
        ", ".join(
            counted(count, _STEPS[key][0]) + _STEPS[key][1]
            for key, count in steps.items()
            if count or key[0] in ("start", "crossover") or key[1] == "highs"
        )
        or "no steps"
    )
    if reason:
        note = f"{reason}, and HiGHS took over: {note}"
    if failure:
        note = f"failed after {note}: {failure}"
        if is_solved:
            note += "; this is the interior method's answer"
    return note
