"""Options that come from a file, checked as the command line's are."""

from collections.abc import Mapping
from typing import Any

import click

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted


def by_key(command: click.Command) -> dict[str, click.Parameter]:
    """An option's key is its long name. The arguments' is `problems`."""
    keyed = {max(p.opts, key=len).removeprefix("--"): p for p in command.params}
    return {key: parameter for key, parameter in keyed.items() if key not in ("study", "help")}


def converted(ctx: click.Context, stored: Mapping[str, Any], source: str) -> dict[str, Any]:
    """By key, with the types that the command takes. `max_iter` stands for `max-iter`."""
    parameters, values = by_key(ctx.command), {}
    for spelling, value in stored.items():
        key = spelling.replace("_", "-")
        if key not in parameters:
            hint = did_you_mean(key, [*parameters, "commands"])
            hint = hint or "; the keys are 'problems' and the long options of 'bench --help'"
            raise InputError(f"{source}: unknown key {quoted(spelling)}{hint}")
        if key in values:
            raise InputError(f"{source}: {quoted(key)} is given twice")
        try:
            values[key] = _converted(ctx, parameters[key], value)
        except (click.BadParameter, OverflowError) as error:
            raise InputError(f"{source}: {quoted(spelling)}: {error}") from error
    return values


def shown(value: object) -> str:
    """A value in TOML's words, for a message."""
    match value:
        case bool():
            return str(value).lower()
        case str():
            return f"the text {quoted(value)}"
        case list():
            return "a list" if value else "an empty list"
        case dict():
            return "a table"
    return str(value)[:30]


def _converted(ctx: click.Context, parameter: click.Parameter, value: object) -> Any:
    is_list = parameter.multiple or parameter.nargs == -1
    items = value if is_list and isinstance(value, list) and value else [value]
    kinds, expected = _expected(parameter.type)
    for item in items:
        if type(item) not in kinds:
            raise click.BadParameter(
                f"expected {expected}{' or a list of such' * is_list}, not {shown(item)}"
            )
        if isinstance(item, str) and (not item or "\0" in item):
            raise click.BadParameter(f"{quoted(item)} cannot be used")
    if isinstance(parameter.type, click.Path):  # it is not yet known where these are
        return tuple(items) if is_list else value
    return parameter.type_cast_value(ctx, items if is_list else value)


def _expected(kind: object) -> tuple[tuple[type, ...], str]:
    if isinstance(kind, click.types.BoolParamType):
        return (bool,), "true or false"
    if isinstance(kind, click.types.IntParamType):
        return (int,), "a whole number"
    if isinstance(kind, click.types.FloatParamType):
        return (int, float), "a number"
    return (str,), "text in quotes"
