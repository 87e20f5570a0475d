"""`pfmtrlp report`."""

import sys
from pathlib import Path
from typing import Any

import click

from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.paper_options import paper_options
from pfmtrlp_cli.cli.streams import warn


@click.command()
@click.argument("paths", metavar="RESULTS...", type=options.PATH, nargs=-1, required=True)
@click.option("--problem", "problems", multiple=True, metavar="NAME", help="Only this problem.")
@click.option("--solver", "solvers", multiple=True, metavar="NAME", help="Only this solver.")
@click.option("--noise", type=options.NOISE, multiple=True, metavar="E", help="Only this noise.")
@click.option("--seed", "seeds", type=int, multiple=True, metavar="N", help="Only this seed.")
@click.option("--compare", is_flag=True, help="Set two files side by side: the old, then the new.")
@options.reference_option
@options.presentation_options
@paper_options
def report(paths: tuple[Path, ...], compare: bool, reference: str | None, **rest: Any) -> None:
    """Print, merge, filter, compare, export, plot or check what 'bench --output FILE.json' saved.

    Several files are merged. The filters may be repeated, and apply to a baseline too.

    \b
    Examples:
      pfmtrlp report results.json --output tables.tex --plot figure.pdf
      pfmtrlp report results.json --tables paper --figures paper --column iter --column cpu
      pfmtrlp report monday.json tuesday.json --solver linprog --output both.json
      pfmtrlp report old.json new.json --compare
    """
    from pfmtrlp_cli.bench import study
    from pfmtrlp_cli.bench.results import read_results
    from pfmtrlp_cli.cli.paper_files import PaperFiles
    from pfmtrlp_cli.cli.presenting import Presentation
    from pfmtrlp_cli.report.side_by_side import side_by_side

    if compare and len(paths) != 2:
        raise click.UsageError("--compare takes two files: the old results, and then the new")
    filters = {name: rest.pop(name) for name in ("problems", "solvers", "noise", "seeds")}
    paper = PaperFiles.taken_from(rest)
    selection, presentation = study.Selection(**filters), Presentation(paper=paper, **rest)
    presentation.prepare(inputs=paths)
    stored = [read_results(path) for path in paths]
    selection.check_found(stored)
    parts = [selection.of(part) for part in stored]
    if presentation.baseline:
        presentation.baseline = selection.of(presentation.baseline)
    for remark in study.differences(parts) + ([] if compare else study.overlap(parts)):
        warn(remark)
    if compare:
        old, new = parts[0], parts[1].with_reference(reference)
        sys.exit(presentation.show(new, side_by_side(old, new, str(paths[0]), str(paths[1]))))
    sys.exit(presentation.show(study.merge(parts).with_reference(reference)))
