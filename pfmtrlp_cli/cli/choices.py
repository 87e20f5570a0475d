"""What `bench` is to do: as the command line says, or else a study file, or else the baseline."""

import os
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.bench.regression import check_usable
from pfmtrlp_cli.bench.replay import check_harmless, located, stored_plan
from pfmtrlp_cli.bench.results import named_solver, read_results
from pfmtrlp_cli.cli.stored_options import by_key, converted
from pfmtrlp_cli.cli.streams import tell, warn
from pfmtrlp_cli.cli.study_file import read_study
from pfmtrlp_cli.solvers.command import Command

# Each group answers one question, so whoever gives one of its keys overrides them all.
_ALTERNATIVES = {"problems", "set"}, {"jobs", "scheduler"}
# A study may state its gate, and also be run to make the baseline.
_GATE = "subset", "max-slowdown", "max-memory-growth"


class Choices:
    def __init__(self, ctx: click.Context) -> None:
        self._ctx, self._parameters = ctx, by_key(ctx.command)
        self.values: dict[str, Any] = dict(ctx.params)
        """By the names of the command's parameters."""
        self.commands: tuple[Command, ...] = ()
        self.title: str | None = None
        self._typed = {key for key, each in self._parameters.items() if self._is_typed(each)}
        self._given = set(self._typed)
        if study := self.values.pop("study"):
            self._follow_study(study)
        if self.values["check"] and not self._given & {"problems", "set"}:
            self._follow_baseline(self.values["check"])

    def reference_among(self, solvers: list[str]) -> str | None:
        """A file's reference lapses if the command line leaves that solver out."""
        name, crossover = self.values["reference"], self.values["crossover"]
        try:
            return named_solver(name, solvers, crossover=crossover)
        except InputError as error:
            if "reference" in self._typed or "solver" not in self._typed:
                raise
            warn(f"{error}; going on without it")
            return None

    def _is_typed(self, parameter: click.Parameter) -> bool:
        name = str(parameter.name)
        if f"pfmtrlp.{name}" in self._ctx.meta:  # it may stand before the command's name
            return True
        is_typed = self._ctx.get_parameter_source(name) is ParameterSource.COMMANDLINE
        return is_typed and self.values.get(name) != ()

    def _follow_study(self, path: Path) -> None:
        study = read_study(self._ctx, path)
        has_check = "check" in self._given or "check" in study.values
        wanted = {key: v for key, v in study.values.items() if has_check or key not in _GATE}
        if "check" in self._typed and "output" in wanted:  # the study may have made the baseline
            baseline = os.path.realpath(self.values["check"])
            wanted["output"] = [
                out for out in wanted["output"] if os.path.realpath(out) != baseline
            ]
        self._take(wanted, path)
        self.commands = study.commands
        if study.commands and not self._given & {"solver", "check"}:
            warn(f"{path}: a command runs only if 'solver' or --solver names it")

    def _follow_baseline(self, path: Path) -> None:
        baseline = read_results(path)
        check_usable(baseline, str(path), None, None)
        plan = converted(self._ctx, stored_plan(baseline), str(path))
        if "solver" not in self._given:
            check_harmless(plan["solver"], [command.name for command in self.commands], path)
        plan["problems"] = tuple(located(name, baseline, path) for name in plan["problems"])
        self._take(plan, path)
        self.title = baseline.title
        tell(f"Following the plan of {path}, with {counted(len(plan['problems']), 'problem')}")

    def _take(self, values: dict[str, Any], source: Path) -> None:
        """Those that nothing has overridden."""
        settled = self._given.union(*(group for group in _ALTERNATIVES if group & self._given))
        for key in values.keys() - settled:
            parameter = self._parameters[key]
            try:
                value = parameter.process_value(self._ctx, values[key])
            except click.BadParameter as error:
                raise InputError(f"{source}: '{key}': {error}") from error
            if parameter.expose_value:
                self.values[str(parameter.name)] = value
            self._given.add(key)
