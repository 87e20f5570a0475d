"""Loading problems for a command, with warnings and download progress on standard error."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import click

from pfmtrlp_cli.cli.streams import warn
from pfmtrlp_cli.formats.mps_reader import LOST_SENSE
from pfmtrlp_cli.problems.instances import Instance, load, load_as, locate, select
from pfmtrlp_cli.problems.store import Store, UnavailableError


@contextmanager
def open_store() -> Iterator[Store]:
    meta = click.get_current_context().meta
    with ExitStack() as stack:

        @cache
        def bar() -> Any:
            from pfmtrlp_cli.cli.display import progress_bar

            return stack.enter_context(progress_bar(in_bytes=True))

        yield Store.configured(
            data_dir=meta.get("pfmtrlp.data_dir"),
            offline=meta.get("pfmtrlp.offline", False),
            warn=warn,
            progress=lambda name, done, total: bar()(f"downloading {name}", done, total),
        )


def load_one(argument: str, *, maximize: bool = False) -> Instance:
    with open_store() as store:
        instance = load(locate(argument, store), store)
    if maximize and not instance.problem.maximize:
        warnings = tuple(w for w in instance.problem.warnings if not w.endswith(LOST_SENSE))
        instance = Instance(replace(instance.problem, maximize=True, warnings=warnings))
    return announced(instance)


def announced(instance: Instance) -> Instance:
    for warning in instance.problem.warnings:
        warn(warning)
    return instance


def load_selection(
    problems: Sequence[str], sets: Sequence[str], *, may_replace: bool
) -> tuple[str, list[Instance]]:
    """A title and the problems. If `may_replace`, `builtin` stands in for an absent default."""
    if not problems and not sets:
        try:
            return load_selection((), ["paper"], may_replace=False)
        except UnavailableError as error:
            if not may_replace:
                raise
            warn(f"{error}\nRunning the builtin set instead.")
            sets = ["builtin"]
    with open_store() as store:
        selection = select(problems, sets, store)
        instances = [announced(load_as(*item, store)) for item in selection.items()]
    if problems:
        return "Selected problems", instances
    return f"Set {' + '.join(dict.fromkeys(name.lower() for name in sets))}", instances
