"""`pfmtrlp convert`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import check_writable, write_atomically
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.streams import warn

if TYPE_CHECKING:
    from pfmtrlp_cli.model.problem import Problem

_OTHER_FORMATS = (".mat", ".json", ".csv", ".zip")


@click.command()
@options.problem_argument
@click.argument("out", metavar="OUT.mps|OUT.lp", type=options.PATH)
@options.noise_options
@options.maximize_option
@click.option("--glpk", is_flag=True, help="Always minimise, and make the constant a column.")
@options.source_options
def convert(
    problem: str,
    out: Path,
    noise: float,
    noise_model: str,
    noise_on: tuple[str, ...],
    seed: int,
    maximize: bool,
    glpk: bool,
) -> None:
    """Write a problem as free-format MPS or in CPLEX's LP format, at full precision.

    A name that ends in .gz, .bz2 or .xz is compressed, and - is MPS on standard output.

    \b
    Examples:
      pfmtrlp convert afiro afiro.lp
      pfmtrlp convert brandy noisy.mps --noise 1e-5
    """
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.formats.compression import compress
    from pfmtrlp_cli.formats.mps_writer import for_glpk
    from pfmtrlp_cli.model.noise import add_noise

    if out.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"cannot write {out}: name the file .mps or .lp")
    if str(out) != "-":
        check_writable(out, inputs=[Path(problem)])
    kind = options.noise_kind(noise_model, noise_on, [noise])
    model = add_noise(load_one(problem, maximize=maximize).problem, noise, seed, kind)
    if glpk:
        if model.maximize:
            warn("the file minimises the negated objective")
        model = for_glpk(model)
    is_lp = re.search(r"\.lp(\.(gz|bz2|xz))?$", out.name, re.IGNORECASE)
    data = (_as_lp(model) if is_lp else _as_mps(model)).encode(errors="replace")
    if str(out) == "-":
        click.echo(data, nl=False)
    else:
        write_atomically(out, compress(data, out.suffix))


def _as_mps(model: "Problem") -> str:
    from pfmtrlp_cli.formats.mps_writer import to_mps, with_safe_names

    _warn_of_new_names(model, with_safe_names(model), "free MPS")
    if model.maximize or model.offset:
        trouble = "cannot read OBJSENSE" if model.maximize else "negates the objective's constant"
        warn(f"GLPK {trouble}; --glpk writes a form that suits it too")
    return to_mps(model)


def _as_lp(model: "Problem") -> str:
    from pfmtrlp_cli.formats.lp_writer import to_lp, with_safe_names, without_ranges

    _warn_of_new_names(model, with_safe_names(model), "the LP format")
    if added := without_ranges(model).A.shape[0] - model.A.shape[0]:
        warn(f"the LP format has no ranges: {counted(added, 'upper end')} written as NAME_up")
    return to_lp(model)


def _warn_of_new_names(given: "Problem", safe: "Problem", kind: str) -> None:
    if (safe.row_names, safe.column_names) != (given.row_names, given.column_names):
        warn(f"some names would not survive in {kind}, and are changed")
