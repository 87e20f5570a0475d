"""`pfmtrlp convert`."""

from pathlib import Path

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import check_writable, write_atomically
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.streams import warn

_OTHER_FORMATS = (".lp", ".mat", ".json", ".csv", ".zip")


@click.command()
@options.problem_argument
@click.argument("out", metavar="OUT.mps", type=options.PATH)
@options.noise_options
@click.option("--glpk", is_flag=True, help="Always minimise, and make the constant a column.")
@options.source_options
def convert(problem: str, out: Path, noise: float, seed: int, glpk: bool) -> None:
    """Write a problem as free-format MPS, at full precision.

    A name that ends in .gz, .bz2 or .xz is compressed, and - is standard output.

    \b
    Examples:
      pfmtrlp convert lp_afiro.mat afiro.mps
      pfmtrlp convert brandy noisy.mps --noise 1e-5
    """
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.formats.compression import compress
    from pfmtrlp_cli.formats.mps_writer import for_glpk, to_mps, with_safe_names
    from pfmtrlp_cli.model.noise import add_noise

    if out.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"cannot write {out}: convert writes MPS, so name the file .mps")
    if str(out) != "-":
        check_writable(out, inputs=[Path(problem)])
    given = add_noise(load_one(problem).problem, noise, seed)
    model = with_safe_names(given)
    if (model.row_names, model.column_names) != (given.row_names, given.column_names):
        warn("some names would not survive in free MPS, and get an underscore")
    if glpk:
        model = for_glpk(model)
        if given.maximize:
            warn("the file minimises the negated objective")
    elif model.maximize or model.offset:
        trouble = "cannot read OBJSENSE" if model.maximize else "negates the objective's constant"
        warn(f"GLPK {trouble}; --glpk writes a form that suits it too")

    data = to_mps(model).encode(errors="replace")
    if str(out) == "-":
        click.echo(data, nl=False)
    else:
        write_atomically(out, compress(data, out.suffix))
