"""`pfmtrlp convert`."""

from pathlib import Path

import click

from pfmtrlp_cli.base.files import check_writable, write_atomically
from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.streams import warn


@click.command()
@options.problem_argument
@click.argument("out", metavar="OUT.mps|OUT.lp", type=options.PATH)
@options.noise_options
@options.maximize_option
@click.option("--glpk", is_flag=True, help="Write a form that GLPK and Clp read rightly too.")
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
    from pfmtrlp_cli.formats.writer import as_file, check_name
    from pfmtrlp_cli.model.noise import add_noise

    check_name(out)
    if str(out) != "-":
        check_writable(out, inputs=[Path(problem)])
    kind = options.noise_kind(noise_model, noise_on, [noise])
    model = add_noise(load_one(problem, maximize=maximize).problem, noise, seed, kind)
    data = as_file(model, out, warn, glpk=glpk)
    if str(out) == "-":
        click.echo(data, nl=False)
    else:
        write_atomically(out, data)
