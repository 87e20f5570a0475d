"""Loading a solver of the user's own, from a module or from a file."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache, reduce
from importlib import import_module, util
from pathlib import Path
from pkgutil import iter_modules
from types import ModuleType
from typing import Any

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.solvers.spec import file_of

# The folders of the files that were loaded, whose modules may have the same names.
_folders: set[Path] = set()
# For each target, the modules that came with it when it was first loaded.
_brought: dict[str, list[str]] = {}


@dataclass(frozen=True)
class OwnCode:
    target: str
    """`module:function` or `file.py:function`."""

    @property
    def file(self) -> Path | None:
        path = file_of(self.target)
        return path and path.expanduser().resolve()

    def load(self) -> Callable[..., Any]:
        module, name = self._module(), self.target.rpartition(":")[2]
        try:
            function = reduce(getattr, name.split("."), module)
        except AttributeError as error:
            raise self._refusal(f"AttributeError: {error}") from error
        if not callable(function):
            raise InputError(f"the solver {quoted(self.target)} is not a function")
        return _beside(self.file)(function) if self.file else function

    def digest(self) -> str:
        """Changes with the module, and with whatever it imports."""
        from pfmtrlp_cli.solvers.sources import digest_of_imports

        module = self._module()
        if self.file is None:
            return digest_of_imports([], [module.__name__], _brought[self.target])
        with _beside(self.file):
            return digest_of_imports([self.file], [], _brought[self.target])

    def _module(self) -> ModuleType:
        file, before = self.file, set(sys.modules)
        if file is not None and not file.is_file():
            raise self._refusal(f"there is no file {file}")
        if file is None and str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        try:
            with redirect_stdout(sys.stderr):  # standard output is for results
                module = _run(file) if file else import_module(self.target.partition(":")[0])
        except (Exception, SystemExit) as error:  # importing the user's module runs the user's code
            raise self._refusal(f"{type(error).__name__}: {error}") from error
        _brought.setdefault(self.target, sorted(sys.modules.keys() - before))
        return module

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"cannot load the solver {quoted(self.target)}: {reason}")


@contextmanager
def _beside(file: Path) -> Iterator[None]:
    """A file finds its neighbours first, as a script does. They shadow nothing afterwards."""
    sys.path.insert(0, str(file.parent))
    try:
        yield
    finally:
        with suppress(ValueError):
            sys.path.remove(str(file.parent))


@cache
def _run(file: Path) -> ModuleType:
    _forget_namesakes(file.parent)
    is_taken = "." in file.stem or file.stem in sys.modules or util.find_spec(file.stem)
    name = f"_solver_{len(sys.modules)}" if is_taken else file.stem
    spec = util.spec_from_file_location(name, file)
    assert spec is not None
    module = sys.modules[name] = util.module_from_spec(spec)
    with _beside(file):
        exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module


def _forget_namesakes(folder: Path) -> None:
    """So that old/solver.py and new/solver.py each import their own neighbours."""
    names, others = {each.name for each in iter_modules([str(folder)])}, _folders - {folder}
    for name in [name for name in sys.modules if name.partition(".")[0] in names]:
        source, top = getattr(sys.modules[name], "__file__", None), name.partition(".")[0]
        if source and any(source.startswith(str(other / top)) for other in others):
            del sys.modules[name]
    _folders.add(folder)
