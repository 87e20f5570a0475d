"""Digests of the code behind a solver, so that a stored run is reused only for the same code."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from pfmtrlp_cli._built import SOURCE_DIGEST

# The folders whose code decides what a solver answers, and how the answer is judged.
_SOLVING = ("core", "formats", "linalg", "model", "solvers", "verify")
# The version of every solver names these already.
_NAMED = ("pfmtrlp_cli", "numpy", "scipy")
_INSTALLED = {"site-packages", "dist-packages"}


@cache
def own_digest() -> str:
    """Of sources and not of binaries, so that the machines of a cluster can agree on it."""
    root = Path(__file__).parents[1]
    paths = [path for name in _SOLVING for path in sorted(root.glob(f"{name}/**/*.py"))]
    return digest_of([*(path.read_bytes() for path in paths), SOURCE_DIGEST.encode()])


def digest_of(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:12]


def digest_of_imports(
    files: Sequence[Path], modules: Sequence[str] = (), seen_loading: Sequence[str] = ()
) -> str:
    """Of these files and modules, and of all that they import, in a function too. Nothing runs.

    A released package counts by its version. `seen_loading` adds modules whose names are computed.
    """
    own = {name.partition(".")[0] for name in modules}
    facts = {path.read_bytes() for path in files}
    waiting = [*modules, *(name for path in files for name in _imports(path, ""))]
    waiting += [name for name in seen_loading if not _is_installed(name.partition(".")[0])]
    seen: set[str] = set()
    while waiting:
        top = (name := waiting.pop()).partition(".")[0]
        if not name or name in seen or top in _NAMED or top in sys.stdlib_module_names:
            continue
        seen.add(name)
        if top not in own and (release := _release(top)):
            facts.add(release.encode())
            continue
        waiting.append(name.rpartition(".")[0])
        if (spec := _find(name)) and spec.origin and (path := Path(spec.origin)).is_file():
            facts.add(path.read_bytes())
            waiting += _imports(path, name if spec.submodule_search_locations else waiting[-1])
    return digest_of(sorted(facts))


def _imports(path: Path, package: str) -> Iterator[str]:
    """The names that may be modules. A name after `from ... import` often is none."""
    try:
        nodes = ast.walk(ast.parse(path.read_bytes())) if path.suffix == ".py" else iter(())
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        with suppress(ImportError):  # a relative import outside a package
            match node:
                case ast.Import(names):
                    yield from (alias.name for alias in names)
                case ast.ImportFrom(module, names, level):
                    parent = util.resolve_name("." * level + (module or ""), package)
                    yield from (f"{parent}.{alias.name}" for alias in names)
                case ast.Call(function, [ast.Constant(str(name)), *_]):
                    if ast.unparse(function).endswith(("import_module", "__import__")):
                        yield util.resolve_name(name, package)


def _find(name: str) -> ModuleSpec | None:
    """Unlike `importlib.util.find_spec`, this imports no parent and ignores what is loaded."""
    parent, _, last = name.rpartition(".")
    folders = None
    if parent:
        above = _find(parent)
        if not (folders := list((above and above.submodule_search_locations) or ())):
            return None
        if spec := PathFinder.find_spec(last, folders):
            return spec
    for finder in sys.meta_path:
        with suppress(Exception):  # any package may have put a finder here
            if spec := finder.find_spec(name, folders):
                return spec
    return None


def _is_installed(top: str) -> bool:
    spec = _find(top)
    return not (spec and spec.origin) or bool(_INSTALLED & {*Path(spec.origin).parts})


def _release(top: str) -> str:
    """Empty for code that can change under one version, as that installed from a folder can."""
    if not (_is_installed(top) and _find(top)):
        return ""
    found = [metadata.distribution(name) for name in _distributions().get(top, ())]
    if any(map(_is_from_source, found)):
        return ""
    return " ".join(sorted({f"{each.name} {each.version}" for each in found}))


def _is_from_source(distribution: metadata.Distribution) -> bool:
    installer = (distribution.read_text("INSTALLER") or "").strip()
    return installer != "conda" and distribution.read_text("direct_url.json") is not None


@cache
def _distributions() -> dict[str, list[str]]:
    return dict(metadata.packages_distributions())
