"""The `pfmtrlp` command, and what becomes of errors."""

import os
import sys

import click

from pfmtrlp_cli import __version__
from pfmtrlp_cli.base.errors import InputError, out_of_memory
from pfmtrlp_cli.cli.commands.bench import bench
from pfmtrlp_cli.cli.commands.convert import convert
from pfmtrlp_cli.cli.commands.fetch import fetch
from pfmtrlp_cli.cli.commands.info import info
from pfmtrlp_cli.cli.commands.listing import listing
from pfmtrlp_cli.cli.commands.reconcile import reconcile
from pfmtrlp_cli.cli.commands.report import report
from pfmtrlp_cli.cli.commands.solve import solve
from pfmtrlp_cli.cli.commands.verify import verify
from pfmtrlp_cli.cli.options import source_options
from pfmtrlp_cli.cli.streams import complain, harden_streams

BAD_INPUT = 2
INTERRUPTED = 130


@click.group(
    commands=[solve, reconcile, verify, bench, report, info, listing, fetch, convert],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="pfmtrlp", message="%(prog)s %(version)s")
@source_options
def cli() -> None:
    """Solve and benchmark linear programs with redundant rows and noisy right-hand sides.

    \b
    Examples:
      pfmtrlp solve model.mps
      pfmtrlp bench --noise 1e-5
    """


def main() -> None:
    harden_streams()
    # Idle BLAS threads spin for a while after loading, which would count as a solver's CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        sys.exit(cli.main(prog_name="pfmtrlp", standalone_mode=False))
    except click.ClickException as error:
        error.show()
    except click.Abort:
        sys.exit(INTERRUPTED)
    except (InputError, OSError) as error:
        complain(str(error))
    except MemoryError as error:
        complain(out_of_memory(error))
    sys.exit(BAD_INPUT)
