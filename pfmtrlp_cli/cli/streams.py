"""Standard output and error, made safe for pipes and for any encoding."""

import errno
import io
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import click

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.printable import printable


class _PipeEnd(io.FileIO):
    """Once the reader has gone, output is dropped and the command ends as it would have."""

    _failed = False

    def write(self, data: Any, /) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows raises the second
                return len(data)
            # Python flushes again as it exits, and would report a full disk a second time.
            if self._failed:
                return len(data)
            self._failed = True
            raise


def harden_streams() -> None:
    sys.stdout, sys.stderr = _hardened(sys.stdout), _hardened(sys.stderr)


def _hardened(stream: TextIO) -> TextIO:
    if stream not in (sys.__stdout__, sys.__stderr__) or not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream.isatty():
        stream.reconfigure(errors="replace")
        return stream
    buffer = io.BufferedWriter(_PipeEnd(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(buffer, stream.encoding, errors="replace", line_buffering=True)


def tell(message: str) -> None:
    """Progress and advice, on standard error."""
    click.echo("\n".join(map(printable, message.split("\n"))), err=True)


@contextmanager
def showing_causes(verbose: bool) -> Iterator[None]:
    """With `verbose`, an error in the user's own code is shown with its traceback."""
    try:
        yield
    except InputError as error:
        if verbose and error.__cause__:
            tell("".join(traceback.format_exception(error.__cause__)).rstrip())
        raise


def warn(message: str) -> None:
    _labelled("warning:", "yellow", message)


def complain(message: str) -> None:
    _labelled("error:", "red", message)


def _labelled(label: str, colour: str, message: str) -> None:
    styled = label if os.environ.get("NO_COLOR") else click.style(label, fg=colour, bold=True)
    click.echo(f"{styled} ", err=True, nl=False)
    tell(message)
