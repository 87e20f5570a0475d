"""Data moves one way, so a folder imports only from those above it."""

import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "pfmtrlp_cli"
LAYERS = [
    *("base", "model", "verify", "core", "formats", "problems", "linalg", "solvers", "series"),
    *("api", "interfaces", "bench", "report", "cli"),
]
KNOWN_ONLY_TO = {
    "click": ("cli/",),
    "rich": ("cli/", "report/"),
    "matplotlib": ("report/plots/",),
    "highspy": (
        "solvers/plus/vertex/highs.py",
        "solvers/peers/highspy.py",
        "solvers/highs_library.py",
    ),
    "cvxpy": ("interfaces/cvxpy.py",),
    "linopy": ("interfaces/linopy.py",),
    "swiglpk": ("interfaces/cobra.py",),
    "pulp": ("interfaces/pulp.py",),
    "pyomo": ("interfaces/pyomo.py",),
    "distributed": ("bench/cluster.py",),
    "scipy.optimize": ("solvers/highs.py", "solvers/readings/cuts.py", "api/"),
}
# An import or a cimport, with its parentheses if it has any.
CYTHON_IMPORT = re.compile(r"^ *((?:from \S+ )?c?import (?:\([^)]*\)|.*))", re.MULTILINE)


def sources(folder):
    return [path for path in folder.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")]


def imports(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":
        text = "\n".join(CYTHON_IMPORT.findall(text)).replace("cimport ", "import ")
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_cimports_are_seen():
    found = set(imports(PACKAGE / "core/memory.pyx"))
    assert {"cython", "numpy", "cpython.buffer.PyBuffer_Release"} <= found


def test_each_compiled_module_has_a_stub():
    assert not [path for path in PACKAGE.rglob("*.pyx") if not path.with_suffix(".pyi").exists()]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_nothing_below_it(layer):
    below = tuple(f"pfmtrlp_cli.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    files = sources(PACKAGE / layer)
    assert files
    assert not [(path, name) for path in files for name in imports(path) if name.startswith(below)]


@pytest.mark.parametrize(("library", "places"), KNOWN_ONLY_TO.items())
def test_a_library_stays_in_its_place(library, places):
    for path in sources(PACKAGE):
        if any(f"{name}.".startswith(f"{library}.") for name in imports(path)):
            assert path.relative_to(PACKAGE).as_posix().startswith(places)


def test_no_solver_imports_the_verifier():
    """Only the code that calls a solver and has its answer judged does."""
    files = [path for folder in ("core", "solvers") for path in sources(PACKAGE / folder)]
    users = {p.stem for p in files for name in imports(p) if name.startswith("pfmtrlp_cli.verify")}
    assert users <= {"attempt", "judging", "proving"}


def test_plus_calls_no_other_solver():
    used = {name for path in (PACKAGE / "solvers/plus").rglob("*.py") for name in imports(path)}
    solvers = {name.split(".")[2] for name in used if name.startswith("pfmtrlp_cli.solvers.")}
    assert solvers == {"plus", "budget", "highs_library"}
