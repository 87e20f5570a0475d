"""Data moves one way, so a folder imports only from those above it."""

import ast

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "pfmtrlp_cli"
LAYERS = "base model core formats problems linalg solvers api interfaces bench report cli".split()  # noqa: SIM905
KNOWN_ONLY_TO = {
    "click": ("cli/",),
    "rich": ("cli/", "report/"),
    "matplotlib": ("report/plots/",),
    "cvxopt": ("linalg/cholmod.py",),
    "highspy": (
        "solvers/crossover/start.py",
        "solvers/plus/vertex/highs.py",
        "solvers/peers/highspy.py",
        "solvers/highs_library.py",
    ),
    "cvxpy": ("interfaces/cvxpy.py",),
    "pulp": ("interfaces/pulp.py",),
    "pyomo": ("interfaces/pyomo.py",),
    "distributed": ("bench/cluster.py",),
    "scipy.optimize": ("solvers/highs.py", "solvers/readings/cuts.py", "api/"),
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_nothing_below_it(layer):
    below = tuple(f"pfmtrlp_cli.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    files = list((PACKAGE / layer).rglob("*.py"))
    assert files
    assert not [(path, name) for path in files for name in imports(path) if name.startswith(below)]


@pytest.mark.parametrize(("library", "places"), KNOWN_ONLY_TO.items())
def test_a_library_stays_in_its_place(library, places):
    for path in PACKAGE.rglob("*.py"):
        if any(f"{name}.".startswith(f"{library}.") for name in imports(path)):
            assert path.relative_to(PACKAGE).as_posix().startswith(places)


def test_plus_calls_no_other_solver():
    used = {name for path in (PACKAGE / "solvers/plus").rglob("*.py") for name in imports(path)}
    solvers = {name.split(".")[2] for name in used if name.startswith("pfmtrlp_cli.solvers.")}
    assert solvers == {"plus", "budget", "highs_library", "pipeline", "time_step"}
