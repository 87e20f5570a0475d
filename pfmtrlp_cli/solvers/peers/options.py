"""Checking the options that go to a rival under its own names."""

from collections.abc import Mapping, Sequence

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.solvers.spec import Value, as_text, unknown_option

Options = Mapping[str, Value]
Choices = Mapping[str, Mapping[str, Sequence[str]]]
"""For each option of a program, the arguments for each of its values."""


def check_choices(choices: Choices, options: Options, ours: Sequence[str]) -> None:
    for key, value in options.items():
        if key not in choices:
            raise unknown_option(key, [*choices, *ours])
        if _word(value) not in choices[key]:
            raise InputError(f"{key} must be one of {', '.join(choices[key])}, not {value!r}")


def chosen(choices: Choices, options: Options) -> list[str]:
    """The arguments, in the order of `choices`."""
    return [a for key in choices if key in options for a in choices[key][_word(options[key])]]


def set_attributes(settings: object, options: Options, ours: Sequence[str] = ()) -> None:
    """For a library that keeps its settings in an object."""
    public = (name for name in dir(settings) if not name.startswith("_"))
    known = [name for name in public if not callable(getattr(settings, name))]
    for key, value in options.items():
        if key not in known:
            raise unknown_option(key, [*ours, *known])
        try:
            names = getattr(type(getattr(settings, key)), "__members__", {})
            setattr(settings, key, names.get(value, value))
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"{key} cannot be {as_text(value)}") from error


def _word(value: Value) -> str:
    return ("off", "on")[value] if isinstance(value, bool) else str(value)
