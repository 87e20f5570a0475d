"""The text that names a solver with its options: `highs[solver=ipm,presolve=off,label=IPX]`."""

import math
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted

Value = bool | int | float | str

# A file's path may hold brackets of its own.
_NAME_AND_OPTIONS = re.compile(r"((?:[^=]*\.py:)?[^\[\]]+)(?:\[(.*)\])?", re.DOTALL)
_OPTION = re.compile(r"""\s*([^\W\d][\w.-]*)\s*=\s*("[^"]*"|'[^']*'|[^,\s][^,]*?)\s*(?:,|\Z)""")
_FILE = re.compile(r"(.+\.py):([^:]*)")
_TRUTHS = {"true": True, "false": False}


@dataclass(frozen=True)
class Spec:
    base: str
    written: dict[str, str] = field(default_factory=dict)
    """The options as they were typed, but for the label."""
    label: str = ""

    @classmethod
    def parse(cls, text: str) -> "Spec":
        if not (found := _NAME_AND_OPTIONS.fullmatch(text)):
            raise InputError(f"write a solver as NAME or NAME[key=value,...], not {quoted(text)}")
        rest, written = (found[2] or "").strip(), {}
        while rest:
            if not (option := _OPTION.match(rest)):
                raise InputError(f"the solver {quoted(text)}: {quoted(rest)} is not key=value")
            if option[1] in written:
                raise InputError(f"the solver {quoted(text)} has the option {option[1]} twice")
            written[option[1]], rest = option[2], rest[option.end() :]
        label = _unquoted(written.pop("label", ""))
        return cls(found[1].strip(), written, label)

    @property
    def options(self) -> dict[str, Value]:
        return {key: _value(text) for key, text in self.written.items()}


def split_solvers(text: str) -> list[str]:
    """Splits at the commas outside brackets."""
    parts, depth = [""], 0
    for character in text:
        depth += (character == "[") - (character == "]")
        if character == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]


def file_of(base: str) -> Path | None:
    """The file in `./file.py:solve`. None for any other kind of solver."""
    return Path(found[1]) if (found := _FILE.fullmatch(base)) else None


def relative_to(text: str, folder: Path) -> str:
    """The solver that `text` names from `folder`, as it is named from the working folder."""
    base = Spec.parse(text).base
    path = file_of(base)
    if path is None or path.is_absolute() or folder.resolve() == Path.cwd():
        return text
    path = folder / path
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(path.resolve()))
    start = "" if path.is_absolute() or path.parts[0] == os.pardir else "./"
    return f"{start}{path.as_posix()}:{base.rpartition(':')[2]}{text.strip()[len(base) :]}"


def unknown_option(key: str, known: Iterable[str]) -> InputError:
    names = [*dict.fromkeys([*known, "label"])]
    hint = did_you_mean(key, names) or f"; it takes {', '.join(names)}"
    return InputError(f"unknown option {quoted(key)}{hint}")


def as_text(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _value(text: str) -> Value:
    if text.lower() in _TRUTHS:
        return _TRUTHS[text.lower()]
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        if not math.isnan(float(text)):
            return float(text)
    return _unquoted(text)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
