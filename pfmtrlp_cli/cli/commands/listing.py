"""`pfmtrlp list`."""

import json
import shutil

import click

from pfmtrlp_cli.cli import options


@click.command("list")
@options.json_option
@options.source_options
def listing(as_json: bool) -> None:
    """List the sets, their problems (on disk or not), and the solvers.

    \b
    Examples:
      pfmtrlp list --data-dir ~/netlib
      pfmtrlp list --json
    """
    from pfmtrlp_cli.cli.loading import open_store
    from pfmtrlp_cli.report.inventory import describe_inventory, inventory_of

    with open_store() as store:
        inventory = inventory_of(store)
    width = min(shutil.get_terminal_size().columns, 100)
    lines = describe_inventory(inventory, width)
    click.echo(json.dumps(inventory, indent=1) if as_json else "\n".join(lines))
