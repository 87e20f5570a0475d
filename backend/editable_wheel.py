"""Puts our loader in the place of meson-python's.

That one runs the build tools on every import, so it fails once pip has deleted the environment in
which it built. It also runs them with the caller's PATH and no lock, and never saves bytecode.
"""

import base64
import hashlib
import os
import shutil
from pathlib import Path
from zipfile import ZipFile

_LOADER = "_pfmtrlp_editable"
# Meson looks for its tools again whenever meson.build has changed.
_TOOL_VARIABLES = ("PATH", "CC", "AR")


def replace_loader(wheel: Path, source: Path, build: Path) -> None:
    with ZipFile(wheel) as archive:
        files = {name: archive.read(name) for name in archive.namelist() if ".dist-info/" in name}
    tools = [shutil.which(name) or "" for name in (os.environ.get("NINJA", "ninja"), "cython")]
    variables = {name: os.environ[name] for name in _TOOL_VARIABLES if name in os.environ}
    facts = str(source), str(build), tools, variables
    files[f"{_LOADER}.py"] = Path(__file__).with_name("editable_loader.py").read_bytes()
    files[f"{_LOADER}.pth"] = f"import {_LOADER}; {_LOADER}.install{facts!a}\n".encode()

    record = next(name for name in files if name.endswith(".dist-info/RECORD"))
    lines = [_record_line(name, content) for name, content in files.items() if name != record]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()
    with ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"
