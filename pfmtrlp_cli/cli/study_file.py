"""A study file: the long options of `bench` as TOML keys, and programs to run as solvers."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.cli.stored_options import by_key, converted, shown
from pfmtrlp_cli.formats.reader import file_bytes
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.problems.instances import STANDARD_INPUT
from pfmtrlp_cli.problems.names import canonical_name
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.registry import BUILT_IN
from pfmtrlp_cli.solvers.spec import relative_to, split_solvers


@dataclass(frozen=True)
class Study:
    values: dict[str, Any]
    """By key, with paths that hold in the working folder."""
    commands: tuple[Command, ...] = ()


def read_study(ctx: click.Context, path: Path) -> Study:
    content, folder = _parsed(path), path.parent
    tables = content.pop("commands", {})
    if not isinstance(tables, dict):
        raise InputError(f"{path}: 'commands' must be [commands.NAME] tables, not {shown(tables)}")
    values, parameters = converted(ctx, content, str(path)), by_key(ctx.command)
    for key, value in values.items():
        if isinstance(value, tuple):
            values[key] = tuple(_placed(key, parameters[key], item, folder) for item in value)
        else:
            values[key] = _placed(key, parameters[key], value, folder)
    commands = (_command(name, table, path, parameters) for name, table in tables.items())
    return Study(values, tuple(commands))


def _parsed(path: Path) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a study file")
    text = Text.of(file_bytes(path), str(path)).data.decode(errors="replace")
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    if not content:
        raise InputError(f"{path}: the study file is empty")
    return content


def _placed(key: str, parameter: click.Parameter, value: Any, folder: Path) -> Any:
    """A path in the value is taken to start from `folder`."""
    if isinstance(parameter.type, click.Path):
        return folder / os.path.expanduser(value)  # noqa: PTH111  (Path's raises for ~stranger)
    if key in ("solver", "reference"):
        return ",".join(relative_to(solver, folder) for solver in split_solvers(value))
    return _problem(value, folder) if key == "problems" else value


def _problem(argument: str, folder: Path) -> str:
    """As on the command line, a file wins over a name, and a name over a folder."""
    path = folder / os.path.expanduser(argument)  # noqa: PTH111
    if argument == STANDARD_INPUT or (canonical_name(argument) and not os.path.isfile(path)):  # noqa: PTH113
        return argument
    is_path = os.path.lexists(path) or os.path.lexists(argument) or bool(path.suffix)
    return str(path) if is_path else argument


def _command(name: str, table: object, path: Path, options: dict[str, click.Parameter]) -> Command:
    where = f"{path}: [commands.{name}]"
    if name.lower() in BUILT_IN:
        raise InputError(f"{where}: a built-in solver has that name; choose another")
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table with the key 'run', not {shown(table)}")
    for key in (key for key in table if key != "run"):
        hint = did_you_mean(key, ["run"]) or "; a command has only 'run'"
        if key.replace("_", "-") in options:
            hint = "; put the options of bench above the first [commands.NAME]"
        raise InputError(f"{where}: unknown key {quoted(key)}{hint}")
    words = table.get("run")
    if not (isinstance(words, list) and words and all(isinstance(word, str) for word in words)):
        example = 'run = ["./solver", "--threads", "1", "{model}", "{answer}"]'
        raise InputError(f"{where} needs a list of words in quotes, as no shell runs: {example}")
    try:
        return Command(name, tuple(words), path.parent.resolve())
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
