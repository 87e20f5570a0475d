"""Undoing gzip, bzip2 and xz, told apart by their first bytes."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.screening import screened

_CODECS: dict[str, tuple[tuple[bytes, ...], Callable[[io.BytesIO], Any]]] = {
    "gzip": ((b"\x1f\x8b",), gzip.open),
    "bzip2": (tuple(b"BZh%d" % level for level in range(1, 10)), bz2.open),
    "xz": ((b"\xfd7zXZ\x00",), lzma.open),
}
# A server may compress a compressed file once more; nothing honest goes deeper than this.
_MOST_LAYERS = 3
_CHUNK = 2**20
# Larger content is measured before it is kept, so refusing a bomb takes no more memory than this.
_KEPT_UNMEASURED = 2**26


def expand(data: bytes, source: str) -> bytes:
    """The content of `data`, which need not be compressed."""
    for _ in range(_MOST_LAYERS + 1):
        codec = next((name for name, (marks, _) in _CODECS.items() if data.startswith(marks)), None)
        if codec is None:
            return data
        data = _expand_once(data, codec, source)
    raise InputError(f"{source}: compressed more than {_MOST_LAYERS} times over")


def compress(data: bytes, suffix: str) -> bytes:
    """As the extension asks, if it names a codec."""
    module: Any = {".gz": gzip, ".bz2": bz2, ".xz": lzma}.get(suffix.lower())
    return module.compress(data) if module else data


def _expand_once(data: bytes, codec: str, source: str) -> bytes:
    kept, size = [], 0
    for chunk in screened(_chunks(data, codec, source), "the expanded size", source):
        size += len(chunk)
        if size <= _KEPT_UNMEASURED:
            kept.append(chunk)
    return joined(kept if size <= _KEPT_UNMEASURED else _chunks(data, codec, source))


def joined(chunks: Iterable[bytes]) -> bytes:
    """Unlike `bytes.join`, this never holds the content twice."""
    whole = io.BytesIO()
    whole.writelines(chunks)
    return whole.getvalue()


def _chunks(data: bytes, codec: str, source: str) -> Iterator[bytes]:
    try:
        with _CODECS[codec][1](io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                yield chunk
    except EOFError as error:
        raise InputError(f"{source}: the {codec} archive is cut off; fetch it again") from error
    except (OSError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{source}: the {codec} archive is damaged ({error})") from error
