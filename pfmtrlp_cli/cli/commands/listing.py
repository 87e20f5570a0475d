"""`pfmtrlp list`."""

import shutil
import textwrap

import click

from pfmtrlp_cli.cli import options
from pfmtrlp_cli.solvers.registry import all_solvers


@click.command("list")
@options.source_options
def listing() -> None:
    """List the sets, their problems (on disk or not), and the solvers.

    \b
    Example:
      pfmtrlp list --data-dir ~/netlib
    """
    from pfmtrlp_cli.cli.loading import open_store
    from pfmtrlp_cli.problems.generated import GENERATED
    from pfmtrlp_cli.problems.names import SET_DESCRIPTIONS, members

    width = min(shutil.get_terminal_size().columns, 100)
    with open_store() as store:
        for set_name, description in SET_DESCRIPTIONS.items():
            places: dict[str, list[str]] = {}
            for name in members(set_name):
                place = "on disk" if store.on_disk(name) else "not on disk"
                places.setdefault("generated" if name in GENERATED else place, []).append(name)
            click.echo(f"{set_name}: {description}")
            for place, names in places.items():
                text = f"  {place} ({len(names)}): {' '.join(names)}"
                click.echo(
                    textwrap.fill(text, width, subsequent_indent="    ", break_on_hyphens=False)
                )
            click.echo()
        click.echo(f"Downloads go to {store.cache_dir}\n")

    click.echo("Solvers")
    for solver in all_solvers().values():
        state = "installed" if solver.installed else f"not installed (extra '{solver.extra}')"
        click.echo(f"  {solver.name:<16} {solver.description:<40} {state}")
