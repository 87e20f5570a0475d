"""The gate on time and memory: which runs cost more than they did in the baseline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean, median_high

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.solution import Status

DEFAULT_REFERENCES = "linprog", "linprog-elastic"
# What cold caches can add to any run's CPU time, and the scheduler to its wall time.
CPU_FLOOR, WALL_FLOOR = 0.02, 0.1
# The allocator keeps or returns about this many bytes as it pleases.
MEMORY_FLOOR = 8e6
# A reference that is quicker by no more than these seconds shows no quicker machine.
_JITTER = 1e-3
# A busy machine stretches wall time by up to this much more than CPU time. The rest is waiting.
_MOST_LOAD = 4.0
# A ratio needs a denominator.
_SHORTEST = 1e-6

Pair = tuple[Run, Run]
"""A run of the baseline, and the same run now."""


@dataclass(frozen=True)
class Pace:
    """How many times as long the reference takes now, which is put down to the machine."""

    cpu: float = 1.0
    wall: float = 1.0
    references: tuple[str, ...] = ()

    @classmethod
    def of(cls, results: Results, baseline: Results) -> "Pace":
        chosen = results.reference or baseline.reference
        pairs = [
            (old, new)
            for old, new in _pairs(results, baseline)
            if new.solver in ((chosen,) if chosen else DEFAULT_REFERENCES)
            and old.status is new.status
            and new.status not in (Status.TIME_LIMIT, Status.ERROR)
        ]
        if not pairs or len(results.solvers) == 1:  # alone, it would excuse its own slowdown
            return cls()
        cpu = median_high(_growth(_cpu(old), _cpu(new)) for old, new in pairs)
        wall = median_high(_growth(_wall(old), _wall(new)) for old, new in pairs)
        names = tuple(dict.fromkeys(new.solver for _, new in pairs))
        return cls(cpu, min(max(wall, cpu), _MOST_LOAD * cpu), names)

    def note(self) -> str:
        if not self.references:
            return (
                "Times are compared as they stand. For the machine's speed to cancel out, "
                "both results need a second solver: linprog, or the one that --reference names."
            )
        factors = f"{self.cpu:.2f} for CPU and {self.wall:.2f} for wall time"
        return f"Going by {' and '.join(self.references)}, the baseline is scaled by {factors}."


def slow_runs(results: Results, baseline: Results, factor: float) -> Iterator[tuple[Run, str]]:
    pace = Pace.of(results, baseline)
    for old, new in _verified_pairs(results, baseline):
        clocks = (
            ("CPU", _cpu(old), _cpu(new), factor * pace.cpu * _cpu(old) + CPU_FLOOR),
            ("wall", _wall(old), _wall(new), factor * pace.wall * _wall(old) + WALL_FLOOR),
        )
        for clock, before, now, most in clocks:
            if now > most:
                growth = f"{clock} time grew from {before:.3f} s to {now:.3f} s"
                yield new, f"{growth}; {most:.3f} s would pass"
                break


def slow_solvers(results: Results, baseline: Results, factor: float) -> Iterator[tuple[str, str]]:
    """Runs that are each too short to tell may be enough together."""
    pace, pairs = Pace.of(results, baseline), _verified_pairs(results, baseline)
    for solver in results.solvers:
        times = [(pace.cpu * _cpu(old), _cpu(new)) for old, new in pairs if new.solver == solver]
        if len(times) > 1 and sum(now - factor * before for before, now in times) > CPU_FLOOR:
            growth = geometric_mean(now / before for before, now in times)
            if growth > factor:
                yield solver, f"CPU time grew {growth:.2f}-fold in the mean of {len(times)} runs"


def doubted(results: Results, baseline: Results, factor: float) -> Sequence[Run]:
    """The runs whose times would fail the gate, alone or in a mean."""
    alone = {run.key for run, _ in slow_runs(results, baseline, factor)}
    solvers = dict(slow_solvers(results, baseline, factor))
    pairs = _verified_pairs(results, baseline)
    return [run for _, run in pairs if run.key in alone or run.solver in solvers]


def large_runs(results: Results, baseline: Results, factor: float) -> Iterator[tuple[Run, str]]:
    for old, new in _verified_pairs(results, baseline):
        if not old.peak_memory:
            continue
        most = factor * old.peak_memory + MEMORY_FLOOR
        if new.peak_memory is None:
            yield new, "its peak memory was not measured"
        elif new.peak_memory > most:
            sizes = (f"{size / 1e6:.0f} MB" for size in (old.peak_memory, new.peak_memory, most))
            yield new, "peak memory grew from {} to {}; {} would pass".format(*sizes)


def _growth(before: float, now: float) -> float:
    return max(now, min(now + _JITTER, before)) / before


def _pairs(results: Results, baseline: Results) -> list[Pair]:
    """Of the runs that were timed on both occasions."""
    timed = {run.key: run for run in results.runs if run.cpu_time is not None}
    before = (run for run in baseline.runs if run.cpu_time is not None)
    return [(old, timed[old.key]) for old in before if old.key in timed]


def _verified_pairs(results: Results, baseline: Results) -> list[Pair]:
    """The cost of a failed run is that of where it happened to stop."""
    return [(old, new) for old, new in _pairs(results, baseline) if old.verified and new.verified]


def _cpu(run: Run) -> float:
    return max(run.cpu_time or 0.0, _SHORTEST)


def _wall(run: Run) -> float:
    """A run that was stored without it had one thread, so its CPU time stands in."""
    return max(run.wall_time or _cpu(run), _SHORTEST)
