"""The machine and the software that a benchmark ran on."""

import os
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from pfmtrlp_cli import __version__
from pfmtrlp_cli.linalg.blas import describe_libraries

_PACKAGES = ("numpy", "scipy", "highspy", "clarabel", "piqp")


def describe_environment(threads: int) -> dict[str, Any]:
    versions = {"pfmtrlp": __version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": versions,
        "blas": sorted(describe_libraries(), key=str),
        "threads": threads,
    }


def describe_occasion() -> dict[str, Any]:
    """The date and, if the working folder is in a Git repository, its commit."""
    occasion: dict[str, Any] = {"date": datetime.now(UTC).isoformat(timespec="seconds")}
    command = ["git", "describe", "--always", "--dirty", "--abbrev=64", "--exclude=*"]
    with suppress(OSError, subprocess.SubprocessError):
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=10)
        commit, _, dirty = done.stdout.strip().partition("-")
        occasion |= {"commit": commit, "uncommitted_changes": bool(dirty)}
    return occasion


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
