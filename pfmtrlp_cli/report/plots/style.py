"""What all pictures share: their look, and that of each solver."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.solvers.registry import BUILT_IN

# Okabe and Ito's palette, which colour-blind readers can tell apart, and two greys.
_COLOURS = (
    *("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00"),
    *("#CC79A7", "#000000", "#B8A900", "#666666", "#999999"),
)
_MARKERS = "osD^v<>Pph"
# Seven of them beside ten markers, so that seventy solvers differ without colour.
_DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1)),
    (0, (5, 1, 1, 1)),
    (0, (2, 2)),
    (0, (8, 2)),
    (0, (1, 2.5)),
)
_LOOK: Any = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.titlesize": 11,
    "font.size": 9,
    "lines.markersize": 5,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "savefig.dpi": 130,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}
IN_PRINT: Any = _LOOK | {
    "font.size": 8,
    "legend.fontsize": 7,
    "legend.columnspacing": 1.0,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.6,  # so that a hollow marker still looks hollow
    "savefig.dpi": 300,
}


def picture(figure: Callable[[], Figure], kind: str, look: Any = _LOOK) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(look), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure().savefig(buffer, format=kind)
    return buffer.getvalue()


def solver_styles(solvers: list[str]) -> dict[str, dict[str, Any]]:
    """A built-in solver keeps its colour from plot to plot. The others take those that are free."""
    usual = list(BUILT_IN)[: len(_COLOURS)]
    places = {name: usual.index(name) for name in solvers if name in usual}
    free = (k for k in range(len(solvers)) if k not in places.values())
    places |= {name: next(free) for name in solvers if name not in usual}
    return {
        name: {
            "color": _COLOURS[places[name] % len(_COLOURS)],
            "marker": _MARKERS[places[name] % len(_MARKERS)],
            "ls": _DASHES[k % len(_DASHES)],
        }
        for k, name in enumerate(solvers)
    }


def legend_entries(
    results: Results, styles: dict[str, dict[str, Any]], marked: list[Run]
) -> tuple[list[Line2D], list[str]]:
    """`marked` are the runs that have a marker each, which is hollow for a failure."""
    handles = [Line2D([], [], **style) for style in styles.values()]
    labels = [results.heading(solver) for solver in styles]
    if not all(run.solved for run in marked):
        handles.append(Line2D([], [], ls="", marker="o", color="grey", mfc="white"))
        labels.append("not solved")
    return handles, labels
