"""Checking the files that a command is to write, before it does any work."""

from collections.abc import Sequence
from pathlib import Path

from pfmtrlp_cli.base.files import check_suffix, check_writable


def check_outputs(
    outputs: Sequence[Path], suffixes: list[str], plot: Path | None, inputs: list[Path]
) -> None:
    """Each must be of a known kind, be writable, and be none of the `inputs`."""
    for output in outputs:
        check_suffix(output, suffixes)
        check_writable(output, inputs)
    if plot is not None:
        from pfmtrlp_cli.report.exports import PLOTS

        check_suffix(plot, PLOTS)
        check_writable(plot, inputs)
