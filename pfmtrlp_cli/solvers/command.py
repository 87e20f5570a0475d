"""A program as a solver: the arguments that run it, without a shell."""

import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError, quoted

FILES = "model", "answer"
REWORKED = "graded on numbers that pfmtrlp worked out from its answer"
"""The message of a run whose program printed too few digits to be graded on them."""
_PLACEHOLDER = re.compile(r"\{([\w.-]+)\}")


@dataclass(frozen=True)
class Command:
    name: str
    arguments: tuple[str, ...]
    folder: Path
    """Where the program runs, so that relative paths among its arguments work."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w.+-]*", self.name):
            raise InputError(f"name a command with letters, digits and -, not {quoted(self.name)}")
        if missing := [f"{{{name}}}" for name in FILES if name not in self.placeholders]:
            raise InputError(f"the command {self.name} lacks {' and '.join(missing)}")
        if any("\0" in argument for argument in self.arguments):
            raise InputError(f"the command {self.name} has a null character in an argument")

    @property
    def placeholders(self) -> list[str]:
        return [name for argument in self.arguments for name in _PLACEHOLDER.findall(argument)]

    @property
    def options(self) -> list[str]:
        return [name for name in self.placeholders if name not in FILES]

    def program(self) -> str:
        """Its path. Raises InputError if there is none."""
        given = self.arguments[0]
        is_path = os.sep in given or "/" in given
        if found := shutil.which(self.folder / given if is_path else given):
            return str(Path(found).absolute())
        where = f"no executable file, seen from {self.folder}" if is_path else "not on the PATH"
        hint = "; give each argument as a string of its own" * (" " in given)
        raise InputError(f"the solver {self.name} needs {quoted(given)}, which is {where}{hint}")

    def files(self) -> list[Path]:
        """The program, and the scripts and other files that its arguments name."""
        named = (text for each in self.arguments[1:] for text in (each, each.partition("=")[2]))
        paths = (self.folder / text for text in named)
        return [Path(self.program()), *filter(os.path.isfile, paths)]

    def filled(self, values: Mapping[str, str]) -> list[str]:
        """Braces around anything else are the program's own."""
        rest = (_PLACEHOLDER.sub(lambda m: values.get(m[1], m[0]), a) for a in self.arguments[1:])
        return [self.program(), *rest]
