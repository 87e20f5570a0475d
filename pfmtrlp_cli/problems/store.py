"""Finding a catalogued problem: in the data folder, in the cache, or on the network."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.formats.reader import file_bytes, is_self_checking, parse
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems.catalogue import Entry

NETLIB = "https://www.netlib.org"
_SUFFIXES = ("", ".mps", ".mps.gz", ".mps.bz2", ".mps.xz", ".gz")


class UnavailableError(InputError):
    """A catalogued problem is not on disk, and no source delivered it."""

    def __str__(self) -> str:
        return (
            f"{super().__str__()}\nTo get NETLIB's problems, run 'pfmtrlp fetch' with a network "
            "connection, or point PFMTRLP_DATA_DIR at a folder that holds them."
        )


@dataclass(frozen=True)
class Store:
    data_dir: Path | None
    cache_dir: Path
    mirror: str | None
    offline: bool
    warn: Callable[[str], None]
    progress: Callable[[str, int, int | None], None]
    """Hears a problem's name, the bytes downloaded so far, and their total if it is known."""

    @classmethod
    def configured(
        cls,
        data_dir: Path | None = None,
        offline: bool = False,
        warn: Callable[[str], None] = lambda message: None,
        progress: Callable[[str, int, int | None], None] = lambda name, done, total: None,
    ) -> "Store":
        """The store that the environment describes, unless the arguments say otherwise."""
        from platformdirs import user_cache_dir

        setting = os.environ.get
        if data_dir is None and (folder := setting("PFMTRLP_DATA_DIR")):
            data_dir = Path(folder).expanduser()
        if data_dir is not None and not data_dir.is_dir():
            warn(f"the data folder {data_dir} does not exist")
            data_dir = None
        return cls(
            data_dir=data_dir,
            cache_dir=Path(setting("PFMTRLP_CACHE_DIR") or user_cache_dir("pfmtrlp")).expanduser(),
            mirror=setting("PFMTRLP_MIRROR", "").rstrip("/") or None,
            offline=offline or setting("PFMTRLP_OFFLINE", "").lower() not in ("", "0", "false"),
            warn=warn,
            progress=progress,
        )

    def in_data_dir(self, name: str) -> Path | None:
        if self.data_dir is None:
            return None
        stem = self.data_dir / name
        try:
            files = {path.name.lower(): path for path in stem.parent.iterdir()}
        except OSError:
            return None
        found = (files.get(stem.name.lower() + suffix) for suffix in _SUFFIXES)
        return next((path for path in found if path is not None and path.is_file()), None)

    def on_disk(self, name: str) -> Path | None:
        cached = self.cache_dir / name
        return self.in_data_dir(name) or (cached if os.path.isfile(cached) else None)  # noqa: PTH113

    def load(self, entry: Entry, *, must_keep: bool = False) -> Problem:
        """The problem. A download that cannot be cached is used anyway, unless `must_keep`."""
        if path := self.in_data_dir(entry.name):
            return parse(file_bytes(path), str(path), entry.name)
        if path := self.on_disk(entry.name):
            try:
                return _checked(entry, file_bytes(path), str(path))
            except InputError as error:
                self.warn(f"ignoring a corrupt file in the cache: {error}")
        data, problem = self._download(entry)
        try:
            self._keep(entry.name, data)
        except InputError as error:
            if must_keep:
                raise
            self.warn(str(error))
        return problem

    def _keep(self, name: str, data: bytes) -> None:
        path = self.cache_dir / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        except (OSError, InputError) as error:
            advice = "set PFMTRLP_CACHE_DIR to a folder that can be written"
            raise InputError(f"cannot keep {name} in the cache ({error}); {advice}") from error

    def _download(self, entry: Entry) -> tuple[bytes, Problem]:
        if self.offline:
            raise UnavailableError(f"{entry.name} is not on disk, and offline mode is on")
        from pfmtrlp_cli.problems.download import NotFoundError, download  # requests loads slowly

        failures = []
        for url in self._sources(entry):
            try:
                data = download(url, partial(self.progress, entry.name))
                pinned = url == entry.mirror_url
                if pinned and hashlib.sha256(data).hexdigest() != entry.mirror_sha256:
                    raise InputError(f"{url}: wrong SHA-256 digest")
                return data, _checked(entry, data, url)
            except InputError as error:
                failures.append(str(error))
                if self.mirror and not isinstance(error, NotFoundError):
                    break
        raise UnavailableError("\n  ".join([f"cannot download {entry.name}:", *failures]))

    def _sources(self, entry: Entry) -> list[str]:
        if self.mirror:  # netlib.org's layout, or else one flat folder
            path = entry.netlib_path or f"lp/data/{entry.name}"
            return [f"{self.mirror}/{path}", f"{self.mirror}/{path.rpartition('/')[2]}"]
        netlib_url = entry.netlib_path and f"{NETLIB}/{entry.netlib_path}"
        return [url for url in (netlib_url, entry.mirror_url) if url]


def _checked(entry: Entry, data: bytes, source: str) -> Problem:
    """The problem in `data`, if it is the one that the catalogue describes.

    netlib.org publishes no digests, so a packed file is held to its own check lines and the sizes.
    """
    problem = parse(data, source, entry.name)
    (m, n), nonzeros = problem.A.shape, problem.A.nnz
    if (m, n) != (entry.rows, entry.columns) or entry.nonzeros not in (None, nonzeros):
        sizes = f"{m} rows, {n} columns and {nonzeros} nonzeros"
        raise InputError(f"{source}: {sizes} are not the sizes of {entry.name}")
    if entry.model_digest not in ("", problem.digest()) and not is_self_checking(data, source):
        raise InputError(f"{source}: wrong digest: the numbers are not those of {entry.name}")
    return problem
