"""`pfmtrlp report`."""

import sys
from pathlib import Path
from typing import Any

import click

from pfmtrlp_cli.cli import options


@click.command()
@click.argument("results", type=options.PATH)
@options.presentation_options
def report(results: Path, **shown: Any) -> None:
    """Print, export, plot or check results that 'bench --output FILE.json' saved.

    \b
    Examples:
      pfmtrlp report results.json --output tables.tex --plot figure.pdf
      pfmtrlp report results.json --check baseline.json
    """
    from pfmtrlp_cli.bench.results import read_results
    from pfmtrlp_cli.cli.presenting import Presentation

    presentation = Presentation(**shown)
    presentation.prepare(inputs=[results])
    sys.exit(presentation.show(read_results(results)))
