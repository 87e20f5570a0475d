"""What a benchmark is to run, and running it."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.bench.isolated import attempt_in, rank_in
from pfmtrlp_cli.bench.optimum import optimum_in
from pfmtrlp_cli.bench.pool import Pool
from pfmtrlp_cli.bench.run import Run, RunKey
from pfmtrlp_cli.bench.worker import Worker
from pfmtrlp_cli.model.noise import noise_scale
from pfmtrlp_cli.model.noise_kind import PAPER_NOISE, NoiseKind
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.problems.instances import Instance
from pfmtrlp_cli.solvers.attempt import Attempt, Task
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.registry import find_solver


@dataclass(frozen=True)
class Plan:
    title: str
    instances: list[Instance]
    solvers: list[str]
    noise: list[float]
    seeds: range
    settings: Settings
    max_shift: float | None
    """None lets it follow each noise level."""
    repeat: int = 1
    noise_kind: NoiseKind = PAPER_NOISE
    reference: str | None = None
    commands: tuple[Command, ...] = ()

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """Every task by its fingerprint, in the order of the tables."""
        digests = {instance: instance.problem.digest() for instance in self.instances}
        tasks = {}
        for noise in self.noise:
            seeds = self.seeds if noise else self.seeds[:1]  # no noise, nothing to draw again
            for seed, instance, solver in product(seeds, self.instances, self.solvers):
                task = self._task(instance, solver, noise, seed)
                tasks[_fingerprint(task, digests[instance], self.solver_versions[solver])] = task
        return tasks

    def _task(self, instance: Instance, solver: str, noise: float, seed: int) -> Task:
        kind = self.noise_kind if noise else PAPER_NOISE
        scale = noise_scale(instance.problem, noise, kind)
        settings = self.settings.with_max_shift(self.max_shift, scale)
        task = Task(instance, solver, settings, noise, seed, self.repeat)
        return replace(task, noise_kind=kind, commands=self.commands)

    @cached_property
    def keys(self) -> dict[str, RunKey]:
        return {
            fingerprint: (task.instance.problem.name, task.solver, task.noise, task.seed)
            for fingerprint, task in self.tasks.items()
        }

    def describe(self) -> dict[str, Any]:
        """The `settings` of a results file."""
        return {
            "title": self.title,
            "problems": [instance.problem.name for instance in self.instances],
            "problem_files": {i.problem.name: i.path.as_posix() for i in self.instances if i.path},
            "solvers": self.solvers,
            "solver_versions": self.solver_versions,
            "commands": {command.name: list(command.arguments) for command in self.commands},
            "noise": self.noise,
            "noise_model": self.noise_kind.model,
            "noise_on": list(self.noise_kind.on),
            "seed": self.seeds.start,
            "seeds": len(self.seeds),
            "max_shift": self.max_shift,
            "tol": self.settings.tol,
            "max_iter": self.settings.max_iter,
            "time_limit": self.settings.time_limit,
            "threads": self.settings.threads,
            "repeat": self.repeat,
            "crossover": self.settings.crossover,
            "reference": self.reference,
        }

    def reusable(self, stored: Iterable[Run]) -> dict[str, Run]:
        """The stored runs that this plan would only repeat. A crash gets another try."""
        return {
            run.fingerprint: run
            for run in stored
            if run.fingerprint in self.tasks and run.status is not Status.ERROR
        }

    @cached_property
    def solver_versions(self) -> dict[str, str]:
        return {name: find_solver(name, self.commands).version() for name in self.solvers}


def execute(plan: Plan, pool: Pool, done: dict[str, Run]) -> Iterator[tuple[Run, str]]:
    """The runs that `done` lacks, as they finish, each with its traceback if the solver raised."""
    pending = {key: task for key, task in plan.tasks.items() if key not in done}
    ranks = {run.problem: run.rank for run in done.values()}
    problems = [i.problem for i in plan.instances if i.problem.name not in ranks]
    for position, rank in pool.map(partial(rank_in, limit=plan.settings.time_limit), problems):
        ranks[problems[position].name] = rank

    instances = list(dict.fromkeys(task.instance for task in pending.values()))
    optima = {instance: instance.optimum for instance in instances}
    unknown = [instance for instance in instances if instance.optimum is None]
    for position, optimum in pool.map(partial(optimum_in, limit=plan.settings.time_limit), unknown):
        optima[unknown[position]] = optimum

    items = [
        (task, ranks[task.instance.problem.name], key, optima[task.instance])
        for key, task in pending.items()
    ]
    for _, finished in pool.map(_run, items):
        yield finished


def timed_again(plan: Plan, pool: Pool, runs: Sequence[Run]) -> Iterator[Run]:
    """Each of `runs` that is quicker at another try, with the times of that try."""
    items = [(plan.tasks[run.fingerprint], None, run.fingerprint, None) for run in runs]
    for position, (again, _) in pool.map(_run, items):
        run = runs[position]
        if again.verified and _both_clocks(again) < _both_clocks(run):
            times = "cpu_time", "wall_time", "cpu_time_min", "cpu_time_max", "stages"
            yield replace(run, **{name: getattr(again, name) for name in times})


def _both_clocks(run: Run) -> float:
    return (run.cpu_time or 0.0) + (run.wall_time or 0.0)


def _run(worker: Worker, item: tuple[Task, int | None, str, float | None]) -> tuple[Run, str]:
    task, rank, fingerprint, optimum = item
    try:
        attempt = attempt_in(worker, task)
    except InputError as error:
        attempt = Attempt.failed(Status.ERROR, str(error))
    return Run.of(task, attempt, rank, fingerprint, optimum), attempt.traceback


def _fingerprint(task: Task, problem_digest: str, solver_version: str) -> str:
    facts = [task.instance.problem.name, problem_digest, task.instance.optimum]
    facts += [task.solver, solver_version, task.noise, task.seed, task.repeat, str(task.noise_kind)]
    text = json.dumps([facts, vars(task.settings)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
