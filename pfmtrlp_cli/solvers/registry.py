"""The solvers by name. Nothing is imported until a solver is used."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from importlib import import_module, util
from types import ModuleType
from typing import TYPE_CHECKING, Any

from pfmtrlp_cli import __version__
from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.extras import missing_extra
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.own_code import OwnCode
from pfmtrlp_cli.solvers.spec import Spec, Value, unknown_option

if TYPE_CHECKING:
    from pfmtrlp_cli.model.problem import Problem
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.model.solution import Solution

SolverFunction = Callable[["Problem", "Settings"], "Solution"]

ENTRY_POINT_GROUP = "pfmtrlp.solvers"
DEFAULT_SOLVER = "pfmtrlp-plus"
BENCH_SOLVERS = ("pfmtrlp", "linprog", "pathfollow", "pfmtrlp-plus")
_LIMITS = "tol", "max_iter", "time_limit", "max_shift", "threads"


@dataclass(frozen=True)
class Solver:
    name: str
    """With its options, as the user wrote them."""
    heading: str
    description: str
    target: str
    """module:function. A rival's module has `check_options`, and a program's has `version`."""
    library: str | None = None
    """The package that does its heavy work, whose version is part of the solver's."""
    extra: str | None = None
    program: str | None = None
    """What a built-in solver needs on the PATH."""
    command: Command | None = None
    takes: tuple[str, ...] = _LIMITS
    """The fields of `Settings` that an option may set."""
    options: dict[str, Value] = field(default_factory=dict, hash=False)

    @property
    def base(self) -> str:
        return base_name(self.name)

    @property
    def is_plugin(self) -> bool:
        return self.base not in BUILT_IN

    @property
    def is_program(self) -> bool:
        return bool(self.program or self.command)

    @property
    def is_own_code(self) -> bool:
        """Whether it is the user's Python, which runs in a process of ours."""
        return self.is_plugin and not self.command

    @property
    def installed(self) -> bool:
        if self.program:
            return shutil.which(self.program) is not None
        return self.extra is None or util.find_spec(str(self.library)) is not None

    def check_available(self) -> None:
        """Raises InputError if it cannot run here, or not with these options."""
        self._check_installed()
        if self.is_own_code:
            self.load()
        if self.options:
            from pfmtrlp_cli.model.settings import Settings

            self.configured(Settings())

    def configured(self, settings: "Settings") -> "Settings":
        """With the solver's options, which override what was set for all solvers."""
        if not self.options:
            return settings
        self._check_installed()
        ours = {key: value for key, value in self.options.items() if key in self.takes}
        native = {key: value for key, value in self.options.items() if key not in ours}
        try:
            self._check_native(native)
            return settings.with_options(ours, self.options if self.is_plugin else native)
        except InputError as error:
            raise InputError(f"the solver {quoted(self.name)}: {error}") from error

    def load(self) -> SolverFunction:
        self._check_installed()
        if self.is_own_code:
            return OwnCode(self.target).load()
        function = getattr(self._module(), self.target.partition(":")[2])
        return partial(function, self.command) if self.command else function

    def version(self) -> str:
        """Changes whenever the solver's code does, released or not."""
        from importlib import metadata

        from pfmtrlp_cli.solvers.sources import own_digest

        self._check_installed()
        libraries = ["numpy", "scipy", *([self.library] if self.library else [])]
        libraries += ["highspy"] * (self.base == DEFAULT_SOLVER)
        parts = [__version__, own_digest()]
        parts += [f"{name} {metadata.version(name)}" for name in dict.fromkeys(libraries)]
        if self.is_own_code:
            parts.append(OwnCode(self.target).digest())
        elif self.is_program:
            parts.append(self._module().version(self.command or self.program))
        return ", ".join(parts)

    def _check_installed(self) -> None:
        if self.command:
            self.command.program()
        elif self.program and not self.installed:
            raise InputError(f"the solver {self.base} needs the program {self.program} on the PATH")
        elif not self.installed:
            raise missing_extra(f"the solver {self.base}", str(self.extra))

    def _check_native(self, options: dict[str, Value]) -> None:
        if self.is_own_code or not options:
            return
        if check := getattr(self._module(), "check_options", None):
            check(options, self.takes)
        else:
            known = self.command.options if self.command else []
            for key in (key for key in options if key not in known):
                raise unknown_option(key, [*known, *self.takes])

    def _module(self) -> ModuleType:
        try:
            return import_module(self.target.partition(":")[0])
        except ImportError as error:
            raise InputError(f"cannot load the solver {self.base}: {error}") from error


def _ours(name: str, heading: str, about: str, target: str, *needs: Any, **more: Any) -> Solver:
    return Solver(name, heading, about, f"{__package__}.{target}", *needs, **more)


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
            "plus.solver:solve", takes=(*_LIMITS, "crossover", "simplex_first", "norm"),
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
        _ours(
            "glpk", "GLPK", "The program glpsol",
            "peers.glpk:solve", program="glpsol", takes=("time_limit",),
        ),
        _ours(
            "clp", "Clp", "The program clp",
            "peers.clp:solve", program="clp", takes=("tol", "max_iter", "time_limit"),
        ),
    )
}  # fmt: skip


def find_solver(text: str, commands: Sequence[Command] = ()) -> Solver:
    """A built-in solver, a command, an entry point, `module:function` or `file.py:function`."""
    spec = Spec.parse(text := text.strip())
    solver = _without_options(spec.base, commands)
    name = solver.name + text[len(spec.base) :]
    return replace(solver, name=name, heading=heading_of(name), options=spec.options)


def _without_options(name: str, commands: Sequence[Command]) -> Solver:
    for command in (command for command in commands if command.name == name):
        if name.lower() in BUILT_IN:
            raise InputError(f"the command {name} has the name of a built-in solver; rename it")
        takes = tuple(key for key in _LIMITS if key in (*command.options, "time_limit"))
        return _ours(name, name, "A command", "programs.solver:solve", command=command, takes=takes)
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    if ":" in name:
        return Solver(name, name, "Your own solver", name)
    if name.endswith(".py"):
        raise InputError(f"name the function too, as in {quoted(name + ':solve')}")
    return _from_entry_point(name, tuple(command.name for command in commands))


@cache  # the search reads the metadata of every installed package
def _from_entry_point(name: str, commands: tuple[str, ...]) -> Solver:
    known = all_solvers()
    if name not in known:
        names = [*commands, *known]
        hint = did_you_mean(name, names) or f"; use {', '.join(names)} or module:function"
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


def base_name(text: str) -> str:
    """The solver's name without its options."""
    return _stored(text).base


def heading_of(text: str, crossover: bool = False) -> str:
    """The heading for a stored run's solver, which need not be installed here."""
    spec = _stored(text)
    if spec.label:
        return spec.label
    heading = BUILT_IN[spec.base].heading if spec.base in BUILT_IN else spec.base
    marks = {key: f"{key}={value}" for key, value in spec.written.items()}
    if spec.base == DEFAULT_SOLVER and (crossover or "crossover" in marks):
        marks["crossover"] = "crossover" if spec.options.get("crossover", True) else "no crossover"
    return f"{heading} ({', '.join(marks.values())})" if marks else heading


def _stored(text: str) -> Spec:
    try:
        return Spec.parse(text)
    except InputError:
        return Spec(text)
