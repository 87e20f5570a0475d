"""Why the runs of a table failed, with one line for each solver and reason."""

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.solution import Status

_STOPS = {
    Status.ITERATION_LIMIT: "reached its iteration limit",
    Status.TIME_LIMIT: "reached the time limit",
    Status.STALLED: "stalled",
}


def failure_notes(results: Results, runs: list[Run]) -> list[str]:
    has_seeds = len({run.seed for run in runs}) > 1
    notes = []
    for solver in dict.fromkeys(run.solver for run in runs):
        own = [run for run in runs if run.solver == solver]
        by_reason: dict[str, list[Run]] = {}
        for run in own:
            if run.wrong or not run.verified or (has_seeds and not run.solved):
                by_reason.setdefault(_reason(results, run), []).append(run)
        for reason, failed in by_reason.items():
            where = (
                f"all {len(own)} runs" if len(failed) == len(own) > 1 else _names(failed, has_seeds)
            )
            notes.append(printable(f"{results.heading(solver)} on {where}: {reason}."))
    return notes


def _reason(results: Results, run: Run) -> str:
    message = run.message.rstrip(".")
    if run.contradicts is not None:
        witness = results.heading(run.contradicts)
        return f"answers '{run.status}', which contradicts the stronger answer of {witness}"
    if run.status in _STOPS:
        return _STOPS[run.status]
    if run.status is Status.ERROR:
        return f"error: {message}"
    if run.status.is_solved:
        return f"answers '{run.status}', but {message or 'the point fails verification'}"
    proof = "with a valid proof" if run.verified else "without a certificate that proves it"
    return f"ends normally and answers '{run.status}', {proof}"


def _names(runs: list[Run], has_seeds: bool) -> str:
    seeds: dict[str, list[str]] = {}
    for run in runs:
        seeds.setdefault(run.problem, []).append(str(run.seed))
    return ", ".join(
        f"{problem} (seed {', '.join(each)})" if has_seeds else problem
        for problem, each in seeds.items()
    )
