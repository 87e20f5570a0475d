"""One run of a program, without a shell."""

import json
import math
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.printable import printable

_LAUNCHER = Path(__file__).with_name("launcher.py")
# The end of a log has the status and the count of iterations.
_LOG_BYTES = 16_384
_LAST_LINES, _LAST_CHARACTERS = 3, 300
# A program that only prints its version needs far less.
_GREETING_SECONDS = 30.0


@dataclass(frozen=True)
class Ended:
    code: int | None
    """Negative for a signal. None if it was stopped at the time limit."""
    wall_time: float
    cpu_time: float
    peak_memory: int | None
    log: str
    """The end of its standard output and error."""

    @property
    def how(self) -> str:
        if self.code is not None and self.code < 0:
            return f"died of signal {-self.code} ({signal.strsignal(-self.code)})"
        return f"exited with code {self.code}"

    @property
    def last_words(self) -> str:
        lines = [" ".join(line.split()) for line in self.log.splitlines() if line.strip()]
        return printable(" | ".join(lines[-_LAST_LINES:])[-_LAST_CHARACTERS:])


def run_program(
    arguments: Sequence[str], folder: Path, scratch: Path, limit: float | None
) -> Ended:
    """It runs in `folder`. If this process ends first, so does it, and `scratch` is removed."""
    log = scratch / "log"
    with subprocess.Popen(
        [sys.executable, "-I", "-S", _LAUNCHER, log, str(limit or math.inf), *arguments],
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as launcher:
        assert launcher.stdin is not None
        assert launcher.stdout is not None
        try:
            report = launcher.stdout.read().decode(errors="replace")
        finally:
            launcher.stdin.close()
            launcher.wait()
    if launcher.returncode:
        raise InputError(f"cannot run {arguments[0]}: {report.strip() or 'it was killed'}")
    with log.open("rb") as file:
        file.seek(max(log.stat().st_size - _LOG_BYTES, 0))
        code, wall_time, cpu_time, peak_memory = json.loads(report)
        return Ended(code, wall_time, cpu_time, peak_memory, file.read().decode(errors="replace"))


def greeting(*arguments: str) -> str:
    """The first line that a program prints."""
    with TemporaryDirectory(prefix="pfmtrlp-") as scratch:
        ended = run_program(arguments, Path(scratch), Path(scratch), _GREETING_SECONDS)
    return ended.log.strip().partition("\n")[0].strip()
