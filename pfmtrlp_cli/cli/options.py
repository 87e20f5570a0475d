"""Options that several commands share."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from pfmtrlp_cli.cli.streams import warn
from pfmtrlp_cli.model.noise_kind import MODELS, PAPER_NOISE, TARGETS, NoiseKind
from pfmtrlp_cli.solvers.registry import BUILT_IN

F = TypeVar("F", bound=Callable[..., Any])


class FiniteRange(click.FloatRange):
    """Click's own range lets NaN and infinity through."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number + 0.0


POSITIVE = FiniteRange(min=0, min_open=True)
NOT_NEGATIVE = FiniteRange(min=0)
# Noise from 1e20 on would turn right-hand sides into infinities.
NOISE = FiniteRange(min=0, max=1e15)
COUNT = click.IntRange(min=1)
PATH = click.Path(path_type=Path, readable=False)
_EXAMPLE_VALUES = {"tol": ("1e-4", "1e-8"), "max_iter": ("20", "200")}


class WatchfulCommand(click.Command):
    """Click takes the last of an option that is given twice. This says so."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        rest = super().parse_args(ctx, args)
        values, _, order = self.make_parser(ctx).parse_args(words)
        for option, count in Counter(order).items():
            takes_value = isinstance(option, click.Option) and not option.is_flag
            if count > 1 and takes_value and not (option.multiple or ctx.resilient_parsing):
                last = f"only the last, {values[str(option.name)]}, counts"
                warn(f"{option.opts[0]} is given {count} times, and {last}{_advice(option)}")
        return rest


def _advice(option: click.Parameter) -> str:
    if option.name not in _EXAMPLE_VALUES:
        return ""
    solvers = (f"--solver 'pfmtrlp-plus[{option.name}={v}]'" for v in _EXAMPLE_VALUES[option.name])
    return f". To compare values, give them to bench as solver options: {' '.join(solvers)}"


def stacked(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def complete_solver(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    return [name for name in BUILT_IN if name.startswith(typed)]


def complete_set(ctx: click.Context, param: click.Parameter, typed: str) -> list[str]:
    from pfmtrlp_cli.problems.names import SET_DESCRIPTIONS

    return [name for name in SET_DESCRIPTIONS if name.startswith(typed)]


def complete_problem(ctx: click.Context, param: click.Parameter, typed: str) -> list[Any]:
    from click.shell_completion import CompletionItem

    from pfmtrlp_cli.problems.names import all_names

    names = [name for name in all_names() if typed and name.startswith(typed)]
    # A shell offers either words or files, so names give way wherever a file could be meant.
    if names and not any(path.name.startswith(typed) for path in Path().iterdir()):
        return names
    return [CompletionItem(typed, type="file")]


def noise_kind(model: str, on: Iterable[str], levels: Sequence[float]) -> NoiseKind:
    kind = NoiseKind.of(model, on)
    kind.check(max(levels))
    if kind != PAPER_NOISE and not any(levels):
        warn("--noise-model and --noise-on have no effect without --noise")
    return kind


def _remember(ctx: click.Context, param: click.Parameter, value: object) -> None:
    """These options may come before or after the command's name, so they go into `ctx.meta`."""
    if value:
        ctx.meta[f"pfmtrlp.{param.name}"] = value


source_options = stacked(
    click.option(
        "--data-dir",
        type=click.Path(exists=True, file_okay=False, path_type=Path),
        expose_value=False,
        callback=_remember,
        help="Look for problems here first.  [env: PFMTRLP_DATA_DIR]",
    ),
    click.option(
        "--offline",
        is_flag=True,
        expose_value=False,
        callback=_remember,
        help="Never use the network.  [env: PFMTRLP_OFFLINE]",
    ),
)
problem_argument = click.argument("problem", shell_complete=complete_problem)
selection_options = stacked(
    click.argument("problems", metavar="[PROBLEM]...", nargs=-1, shell_complete=complete_problem),
    click.option(
        "--set",
        "sets",
        metavar="NAME",
        multiple=True,
        shell_complete=complete_set,
        help="paper (the default), fullrank, builtin, netlib, kennington, infeasible or large.",
    ),
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Seed of the noise."
)
noise_kind_options = stacked(
    click.option(
        "--noise-model",
        type=click.Choice(MODELS, case_sensitive=False),
        default=PAPER_NOISE.model,
        metavar="NAME",
        help="uniform in [0, E), two-sided in ±E, gaussian with deviation E, or relative: "
        "times 1 ± E.  [default: uniform]",
    ),
    click.option(
        "--noise-on",
        type=click.Choice(TARGETS, case_sensitive=False),
        multiple=True,
        default=PAPER_NOISE.on,
        metavar="b|c|A",
        help="What the noise disturbs. May repeat.  [default: b]",
    ),
)
noise_options = stacked(
    click.option("--noise", type=NOISE, default=0.0, metavar="E", help="Add noise of size E."),
    noise_kind_options,
    seed_option,
)
solver_options = stacked(
    click.option(
        "--max-shift",
        type=NOT_NEGATIVE,
        metavar="D",
        help="How far a repair may move any right-hand side; 0 never repairs.  "
        "[default: 1e-4, or 100 times the noise if larger]",
    ),
    click.option("--tol", type=POSITIVE, metavar="T", help="KKTError to stop at.  [default: 1e-6]"),
    click.option("--max-iter", type=COUNT, metavar="N", help="Limit on iterations."),
    click.option("--time-limit", type=POSITIVE, metavar="S", help="Limit on seconds for a solve."),
    click.option(
        "--threads",
        type=click.IntRange(1, 1024),
        default=1,
        metavar="N",
        help="Threads for a solve.  [default: 1]",
    ),
)
reference_option = click.option(
    "--reference",
    metavar="SOLVER",
    shell_complete=complete_solver,
    help="Take ratios and gate times against this solver, by name or label.",
)
maximize_option = click.option("--maximize", is_flag=True, help="Maximise, whatever the file says.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
presentation_options = stacked(
    click.option(
        "--output",
        "outputs",
        type=PATH,
        multiple=True,
        metavar="FILE",
        help="Save as .json, .csv, .md, .tex or .html, or the check as JUnit .xml.",
    ),
    click.option(
        "--plot",
        "plots",
        type=PATH,
        multiple=True,
        metavar="FILE",
        help="Draw as .png, .svg or .pdf.",
    ),
    click.option("--check", type=PATH, metavar="BASELINE", help="Fail on a regression from this."),
    click.option(
        "--subset", is_flag=True, help="With --check, leave out what was not planned now."
    ),
    click.option(
        "--max-slowdown",
        type=POSITIVE,
        metavar="F",
        help="With --check, also fail if a run's CPU or wall time has grown F-fold.",
    ),
    click.option(
        "--max-memory-growth",
        type=POSITIVE,
        metavar="F",
        help="With --check, also fail if a run's peak memory has grown F-fold.",
    ),
    click.option("--vs-paper", is_flag=True, help="Show the published figures beside ours."),
    json_option,
)
