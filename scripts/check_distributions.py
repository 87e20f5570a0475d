"""Checks that the wheel and the sdist in a folder hold what they should, and no more."""

import subprocess
import sys
import tarfile
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parents[1]
BUILD_FILES = "backend", "meson.build", "meson.options", "pyproject.toml", "README.md", "LICENSE"


def tracked(*paths: str) -> set[str]:
    return set(subprocess.check_output(["git", "ls-files", *paths], cwd=ROOT, text=True).split())


def wheel_faults(wheel: Path) -> list[str]:
    """A .pyx is there as its compiled module, and a .pxd not at all."""
    with ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
    found = {f"{n.partition('.')[0]}.pyx" if n.endswith((".so", ".pyd")) else n for n in names}
    wanted = {name for name in tracked("pfmtrlp_cli") if not name.endswith((".pxd", ".pxi"))}
    wanted.add("pfmtrlp_cli/_built.py")
    extra = (found - wanted) | {name for name in names if name.endswith(".pyx")}
    return [f"the wheel lacks {name}" for name in wanted - found] + [
        f"the wheel should not have {name}" for name in extra
    ]


def sdist_faults(sdist: Path) -> list[str]:
    with tarfile.open(sdist) as archive:
        found = {name.partition("/")[2] for name in archive.getnames()}
    return [f"the sdist lacks {name}" for name in tracked("pfmtrlp_cli", *BUILD_FILES) - found]


if __name__ == "__main__":
    (wheel,), (sdist,) = (Path(sys.argv[1]).glob(pattern) for pattern in ("*.whl", "*.tar.gz"))
    sys.exit("\n".join(sorted(wheel_faults(wheel) + sdist_faults(sdist))) or None)
