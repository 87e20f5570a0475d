"""Writing files so that a reader sees the old content or the new, never a part."""

import itertools
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from pfmtrlp_cli.base.errors import InputError

# A lock is held for one write. One that lasts this long was left by a process that was killed.
_ABANDONED_SECONDS = 10


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace the file at `path`, keeping its permissions and any link that points to it."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with writing_atomically(path) as file:
        file.write(data)


@contextmanager
def writing_atomically(path: Path) -> Iterator[BinaryIO]:
    """The same, piece by piece. If the block raises, the old file stays."""
    try:
        with path.open("wb") if _is_stream(path) else _replacing(path.resolve()) as file:
            yield file
    except OSError as error:
        raise _cannot_write(path, error) from error


def back_up(path: Path) -> Path:
    """Copy the file to the first unused of NAME.bak, NAME.bak1, ... and return that."""
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
    copy = next(name for name in names if not name.exists())
    write_atomically(copy, path.read_bytes())
    return copy


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keeps other processes out of this block. A folder is the lock that every system has."""
    lock = path.resolve().with_name(f".{path.resolve().name}.lock")
    deadline = time.monotonic() + _ABANDONED_SECONDS
    try:
        while not _take(lock) and time.monotonic() < deadline:
            time.sleep(_ABANDONED_SECONDS / 1000)
    except OSError as error:
        raise _cannot_write(path, error) from error
    try:
        yield
    finally:
        with suppress(OSError):
            lock.rmdir()


def _take(lock: Path) -> bool:
    try:
        lock.mkdir()
    except FileExistsError:
        return False
    return True


def check_suffix(path: Path, allowed: Sequence[str]) -> None:
    if path.suffix.lower() not in allowed:
        choices = f"{', '.join(allowed[:-1])} or {allowed[-1]}"
        raise InputError(f"cannot write {path}: the name must end in {choices}")


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Fail now if `write_atomically` would fail later, or would destroy one of the inputs."""
    try:
        if any(path.resolve() == source.resolve() for source in inputs):
            raise InputError(f"cannot write {path}: this command also reads it")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        if not _is_stream(path):
            probe = _scratch_beside(path.resolve())
            probe.touch()
            probe.unlink()
    except OSError as error:
        raise _cannot_write(path, error) from error


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    scratch = _scratch_beside(path)
    try:
        with scratch.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, scratch)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


def _scratch_beside(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex}.part")


def _cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(f"cannot write {path}: {error.strerror or error}")
