"""The solvers by name. Nothing is imported until a solver is used."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib import import_module, util
from pathlib import Path
from typing import TYPE_CHECKING

from pfmtrlp_cli import __version__
from pfmtrlp_cli._built import SOURCE_DIGEST
from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.extras import missing_extra

if TYPE_CHECKING:
    from pfmtrlp_cli.model.problem import Problem
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.model.solution import Solution

SolverFunction = Callable[["Problem", "Settings"], "Solution"]

ENTRY_POINT_GROUP = "pfmtrlp.solvers"
DEFAULT_SOLVER = "pfmtrlp-plus"
BENCH_SOLVERS = ("pfmtrlp", "linprog", "pathfollow", "pfmtrlp-plus")
# The folders whose code decides what a solver answers, and how the answer is judged.
_SOLVING = ("core", "linalg", "model", "solvers", "verify")


@dataclass(frozen=True)
class Solver:
    name: str
    heading: str
    description: str
    target: str
    """module:function"""
    library: str | None = None
    """The package that does its heavy work, whose version is part of the solver's."""
    extra: str | None = None

    @property
    def is_plugin(self) -> bool:
        return self.name not in BUILT_IN

    @property
    def installed(self) -> bool:
        return self.extra is None or util.find_spec(str(self.library)) is not None

    def check_available(self) -> None:
        if not self.installed:
            raise missing_extra(f"the solver {self.name}", str(self.extra))
        if self.is_plugin:
            self.load()

    def load(self) -> SolverFunction:
        if not self.installed:
            self.check_available()
        module, _, function = self.target.partition(":")
        if not self.is_plugin:
            try:
                return getattr(import_module(module), function)
            except ImportError as error:
                raise InputError(f"cannot load the solver {self.name}: {error}") from error
        _search_working_folder()
        try:
            with redirect_stdout(sys.stderr):  # standard output is for results
                loaded = getattr(import_module(module), function)
        except (Exception, SystemExit) as error:  # importing the user's module runs the user's code
            reason = f"{type(error).__name__}: {error}"
            raise InputError(f"cannot load the solver {quoted(self.name)}: {reason}") from error
        if not callable(loaded):
            raise InputError(f"the solver {quoted(self.name)} is not a function")
        return loaded

    def version(self) -> str:
        """Changes whenever the solver's code does, released or not."""
        from importlib import metadata

        libraries = ["numpy", "scipy", *([self.library] if self.library else [])]
        libraries += ["highspy"] * (self.name == DEFAULT_SOLVER)
        parts = [__version__, _own_source_digest()]
        parts += [f"{name} {metadata.version(name)}" for name in dict.fromkeys(libraries)]
        if self.is_plugin:
            self.load()
            source = import_module(self.target.partition(":")[0]).__file__
            parts.append(_source_digest([Path(source)] if source else []))
        return ", ".join(parts)


def _ours(name: str, heading: str, description: str, target: str, *needs: str) -> Solver:
    return Solver(name, heading, description, f"{__package__}.{target}", *needs)


BUILT_IN = {
    solver.name: solver
    for solver in (
        _ours(
            "pfmtrlp", "PFMTRLP", "The paper's Algorithm 1, sparse",
            "paper.solver:solve_sparse",
        ),
        _ours(
            "pfmtrlp-qr", "PFMTRLP (QR)", "The paper's Algorithm 1 on dense QR",
            "paper.solver:solve_qr",
        ),
        _ours(
            "pfmtrlp-plus", "PFMTRLP+", "PFMTRLP with correctors and a repair",
            "plus.solver:solve",
        ),
        _ours("linprog", "linprog", "SciPy's linprog with HiGHS-IPM", "highs:solve"),
        _ours(
            "linprog-elastic", "linprog (elastic)", "linprog after an L1 repair of b",
            "highs:solve_elastic",
        ),
        _ours(
            "pathfollow", "pathfollow", "The textbook path-following method",
            "pathfollow:solve",
        ),
        _ours(
            "clarabel", "Clarabel", "A conic interior-point solver",
            "peers.clarabel:solve", "clarabel", "peers",
        ),
        _ours(
            "piqp", "PIQP", "A proximal interior-point solver",
            "peers.piqp:solve", "piqp", "peers",
        ),
        _ours("highs", "HiGHS", "highspy with its defaults", "peers.highspy:solve", "highspy"),
        _ours(
            "highs-ipx", "HiGHS (IPX)", "highspy's interior-point method",
            "peers.highspy:solve_ipx", "highspy",
        ),
        _ours(
            "hipo", "HiPO", "highspy's factorising interior method",
            "peers.highspy:solve_hipo", "highspy_extras", "peers",
        ),
    )
}  # fmt: skip


def find_solver(name: str) -> Solver:
    """A built-in solver, one from an entry point, or `module:function`."""
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    if ":" in name:
        return Solver(name, name, "Your own solver", name)
    return _from_entry_point(name)


@cache  # the search reads the metadata of every installed package
def _from_entry_point(name: str) -> Solver:
    known = all_solvers()
    if name not in known:
        hint = did_you_mean(name, known) or f"; use {', '.join(known)} or module:function"
        raise InputError(f"unknown solver {quoted(name)}{hint}")
    return known[name]


def all_solvers() -> dict[str, Solver]:
    from importlib import metadata

    solvers = dict(BUILT_IN)
    for point in metadata.entry_points(group=ENTRY_POINT_GROUP):
        package = point.dist.name if point.dist else None
        plugin = Solver(point.name, point.name, f"From {package}", point.value, package)
        solvers.setdefault(point.name, plugin)
    return solvers


def heading_of(name: str, crossover: bool = False) -> str:
    """The heading for a stored run's solver, which need not be installed here."""
    heading = BUILT_IN[name].heading if name in BUILT_IN else name
    return f"{heading} (crossover)" if crossover and name == DEFAULT_SOLVER else heading


def _search_working_folder() -> None:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


@cache
def _own_source_digest() -> str:
    """Of sources and not of binaries, so that the machines of a cluster can agree on it."""
    root = Path(__file__).parents[1]
    paths = [path for name in _SOLVING for path in sorted(root.glob(f"{name}/**/*.py"))]
    return _source_digest(paths, compiled=SOURCE_DIGEST)


def _source_digest(paths: list[Path], compiled: str = "") -> str:
    sources = b"".join(path.read_bytes() for path in paths)
    return hashlib.sha256(sources + compiled.encode()).hexdigest()[:12]
