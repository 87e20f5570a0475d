"""`pfmtrlp info`."""

import json

import click

from pfmtrlp_cli.cli import options


@click.command()
@options.problem_argument
@options.json_option
@options.source_options
def info(problem: str, as_json: bool) -> None:
    """Show a problem's sizes, rank, bound types and range of coefficients.

    \b
    Examples:
      pfmtrlp info model.mps
      pfmtrlp info brandy --json
    """
    from pfmtrlp_cli.cli.loading import load_one
    from pfmtrlp_cli.report.facts import describe_facts, facts_of

    facts = facts_of(load_one(problem))
    click.echo(json.dumps(facts, indent=1) if as_json else "\n".join(describe_facts(facts)))
