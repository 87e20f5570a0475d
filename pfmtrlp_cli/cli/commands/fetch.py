"""`pfmtrlp fetch`."""

import sys

import click

from pfmtrlp_cli.cli import options
from pfmtrlp_cli.cli.streams import complain


@click.command()
@options.selection_options
@options.source_options
def fetch(problems: tuple[str, ...], sets: tuple[str, ...]) -> None:
    """Download problems into the cache, and check them.

    \b
    Examples:
      pfmtrlp fetch
      pfmtrlp fetch afiro --set kennington
    """
    from pfmtrlp_cli.cli.loading import open_store
    from pfmtrlp_cli.problems.catalogue import catalogue
    from pfmtrlp_cli.problems.instances import select
    from pfmtrlp_cli.problems.store import UnavailableError

    lines, failures = [], []
    with open_store() as store:
        selection = select(problems, sets if problems or sets else ["paper"], store)
        for name, location in selection.items():
            if location not in catalogue():
                lines.append(f"{name}: needs no download")
                continue
            try:
                store.load(catalogue()[name], must_keep=True)
                lines.append(f"{name}: {store.on_disk(name)}")
            except UnavailableError as error:
                failures.append(error.args[0])
    for line in lines:  # after the progress bar has gone
        click.echo(line)
    for failure in failures:
        complain(failure)
    sys.exit(2 if failures else 0)
