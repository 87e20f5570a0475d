"""Reading a problem from any supported file. The content tells the kind, never the name."""

import re
import stat
from pathlib import Path
from typing import BinaryIO

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.limits import FILE_BYTES
from pfmtrlp_cli.formats.compression import expand, joined
from pfmtrlp_cli.formats.lp_reader import read_lp
from pfmtrlp_cli.formats.lp_sections import is_lp_format
from pfmtrlp_cli.formats.mps_reader import read_mps
from pfmtrlp_cli.formats.packed import is_packed, read_packed
from pfmtrlp_cli.formats.screening import screened
from pfmtrlp_cli.formats.text import Text
from pfmtrlp_cli.model.problem import Problem

_SUFFIXES = re.compile(r"(?<=.)(\.(mps|qps|sif|mat|lp))?(\.(gz|bz2|xz))?$", re.IGNORECASE)
_CHUNK = 2**20
_OTHER_BINARIES = {
    b"PK\x03\x04": "a zip archive (or a spreadsheet); unpack the model first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it, or use gzip, bzip2 or xz",
    b"%PDF": "a PDF document, not a model",
}
_OTHER_TEXTS = {
    r"\A\s*<(!doctype html|html|head|body|!--)": "a web page (HTML); download the raw file",
    r"\A\s*(<\?xml|\{\s*\"|\{\\rtf)": "XML, JSON or RTF; export the model as MPS or LP",
    r"\Aversion https://git-lfs": "a Git LFS pointer; run 'git lfs pull' to get the file",
    r"^\s*(max|min)\w*\s*:.*;\s*$|\A\s*/\*": "lp_solve's format, not CPLEX's; export it as MPS",
    r"^[ \t]+ROWS\s*$": "MPS with indented section names; they must start in column 1",
    r"\x00": "binary data, not MPS, LP, packed NETLIB or a MAT file",
}


def read_file(path: Path) -> Problem:
    return parse(file_bytes(path), str(path), problem_name(path))


def problem_name(path: Path) -> str:
    return _SUFFIXES.sub("", path.name, count=1)


def file_bytes(path: Path) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder; name a file in it, or give it to 'bench'")
        if status.st_size > FILE_BYTES.value:
            raise InputError(FILE_BYTES.refusal(f"{path}: the size"))
        with path.open("rb") as file:
            return stream_bytes(file, str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def stream_bytes(stream: BinaryIO, source: str) -> bytes:
    return joined(screened(iter(lambda: stream.read(_CHUNK), b""), "the size", source))


def parse(data: bytes, source: str, name: str) -> Problem:
    """The problem in `data`. `source` names the file in messages."""
    data = expand(data, source)
    if data.startswith(b"MATLAB ") and (data[126:128] in (b"IM", b"MI") or len(data) < 128):
        from pfmtrlp_cli.formats.mat import read_mat  # scipy.io is slow to import

        return read_mat(data, source, name)
    for mark, description in _OTHER_BINARIES.items():
        if data.startswith(mark):
            raise InputError(f"{source}: this is {description}")
    if data[257:262] == b"ustar" and b"\x00" in data[:100]:
        raise InputError(f"{source}: this is a tar archive; unpack the model first")

    text = Text.of(data, source)
    if is_packed(text):
        return read_packed(text, name)
    try:
        return read_lp(text, name) if is_lp_format(text) else read_mps(text, name)
    except InputError:
        _refuse_other_text(text)
        raise


def is_self_checking(data: bytes, source: str) -> bool:
    """Whether `parse` would notice a changed number, as it does in the packed format."""
    return is_packed(Text.of(expand(data, source), source))


def _refuse_other_text(text: Text) -> None:
    """Say what a file is instead, where that explains more than the line at which MPS failed."""
    head = text.head
    if not head.strip() and not text.data.strip(b" \t\n\x00"):
        raise InputError(f"{text.source}: the file is empty") from None
    # Only the part above an MPS section can show another format: MAX is a word of MPS too.
    above = re.split(r"(?im)^(?:NAME|ROWS|OBJSENSE)\b", head, maxsplit=1)[0]
    for pattern, description in _OTHER_TEXTS.items():
        if re.search(pattern, above, re.IGNORECASE | re.MULTILINE):
            raise InputError(f"{text.source}: this is {description}") from None
