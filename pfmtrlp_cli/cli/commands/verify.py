"""`pfmtrlp verify`."""

import sys
from pathlib import Path

import click

from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.streams import warn


@click.command()
@options.problem_argument
@click.argument("answer", type=options.PATH)
@click.option("--exact", is_flag=True, help="Prove the answer in fractions.")
@options.noise_options
@click.option(
    "--max-shift",
    type=options.NOT_NEGATIVE,
    metavar="D",
    help="How far a repair may have moved any right-hand side.  [default: as in solve]",
)
@options.maximize_option
@options.json_option
@options.source_options
def verify(
    problem: str,
    answer: Path,
    exact: bool,
    noise: float,
    noise_model: str,
    noise_on: tuple[str, ...],
    seed: int,
    max_shift: float | None,
    maximize: bool,
    as_json: bool,
) -> None:
    """Judge the answer that any solver wrote for a problem.

    ANSWER is the JSON or CSV of 'pfmtrlp solve', a solution file of HiGHS, GLPK (-w), Clp or
    Gurobi, or an MPS basis. The exit code is 0 if the answer has evidence, 1 if it has none, and 2
    for bad input. Values without prices can only show that they are feasible.

    \b
    Examples:
      pfmtrlp verify model.mps answer.json
      pfmtrlp verify model.mps highs.sol --exact
    """
    from pfmtrlp_cli.api.verifying import verification
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.formats.answers.reader import read_answer
    from pfmtrlp_cli.formats.reader import file_bytes
    from pfmtrlp_cli.model.noise import add_noise, noise_scale
    from pfmtrlp_cli.model.settings import Settings
    from pfmtrlp_cli.report.verification import describe, to_json

    kind = options.noise_kind(noise_model, noise_on, [noise])
    clean = load_one(problem, maximize=maximize).problem
    settings = Settings().with_max_shift(max_shift, noise_scale(clean, noise, kind))
    model = add_noise(clean, noise, seed, kind)
    claim = read_answer(file_bytes(answer), str(answer), model)
    found = verification(model, claim, settings, exact=exact)
    for warning in found.warnings:
        warn(warning)
    click.echo(to_json(model, found) if as_json else describe(model, found))
    sys.exit(0 if found.verified else 1)
