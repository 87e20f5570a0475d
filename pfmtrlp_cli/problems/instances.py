"""From what the user typed to problems in memory."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.formats.reader import parse, problem_name, read_file, stream_bytes
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.problems.generated import GENERATED, generate
from pfmtrlp_cli.problems.names import all_names, canonical_name, members
from pfmtrlp_cli.problems.store import Store

STANDARD_INPUT = "-"


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem, and what the verifier knows about it that solvers are not told."""

    problem: Problem
    optimum: float | None = None
    path: Path | None = None
    """The file that it was read from, unless it is catalogued."""


def locate(argument: str, store: Store) -> Path | str:
    """The path that `argument` means, or its canonical name. A file wins over a name."""
    if argument == STANDARD_INPUT:
        return argument
    path, name = Path(argument), canonical_name(argument)
    if os.path.lexists(argument) and not (name and path.is_dir()):
        return path
    if found := name or store.in_data_dir(argument):
        return found
    siblings = [str(p) for p in path.parent.glob("*")] if os.path.isdir(path.parent) else []  # noqa: PTH112
    hint = did_you_mean(argument, [*all_names(), *siblings]) or "; see 'pfmtrlp list'"
    raise InputError(f"no such file or problem: {quoted(argument)}{hint}")


def load(location: Path | str, store: Store) -> Instance:
    if isinstance(location, Path):
        return Instance(read_file(location), path=location)
    if location == STANDARD_INPUT:
        return Instance(parse(stream_bytes(sys.stdin.buffer, "stdin"), "stdin", "stdin"))
    if location in GENERATED:
        return Instance(generate(location))
    entry = catalogue()[location]
    return Instance(store.load(entry), entry.optimum)


def select(arguments: Iterable[str], sets: Iterable[str], store: Store) -> dict[str, Path | str]:
    """Each problem that was named, alone or by folder or set, once and under a name of its own."""
    located = [locate(argument, store) for argument in arguments]
    locations = [found for location in located for found in _expanded(location, store.warn)]
    locations += [name for set_name in sets for name in members(set_name)]
    names = {
        location: problem_name(location) if isinstance(location, Path) else location
        for location in locations
    }
    uses = Counter(names.values())
    return {
        name if uses[name] == 1 or isinstance(location, str) else _as_path(location): location
        for location, name in names.items()
    }


def load_as(name: str, location: Path | str, store: Store) -> Instance:
    instance = load(location, store)
    if location == STANDARD_INPUT:
        return instance
    return replace(instance, problem=replace(instance.problem, name=name))


def _as_path(path: Path) -> str:
    return path.as_posix() if len(path.parts) > 1 else f"./{path}"


def _expanded(location: Path | str, warn: Callable[[str], None]) -> Iterator[Path | str]:
    """A folder stands for its model files."""
    if not (isinstance(location, Path) and location.is_dir()):
        yield location
        return
    models = [path for path in sorted(location.glob("[!.]*")) if _is_model(path, warn)]
    if not models:
        raise InputError(f"{location} holds no model files (.mps, .lp, .mat, packed or compressed)")
    yield from models


def _is_model(path: Path, warn: Callable[[str], None]) -> bool:
    """A file with a model's name must be readable later. Any other is tried now."""
    if not path.is_file() or path.stem.upper() in ("README", "LICENSE", "MAKEFILE", "INDEX"):
        return False
    if problem_name(path) == path.name and canonical_name(path.name) is None:
        try:
            read_file(path)
        except InputError as error:
            warn(f"skipping {error}")
            return False
    return True
