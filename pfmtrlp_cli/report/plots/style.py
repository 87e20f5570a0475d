"""What all pictures share: their look, and that of each solver."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from pfmtrlp_cli.solvers.registry import BUILT_IN

# Okabe and Ito's palette, which colour-blind readers can tell apart, and two greys.
_COLOURS = (
    *("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00"),
    *("#CC79A7", "#000000", "#B8A900", "#666666", "#999999"),
)
_MARKERS = "osD^v<>Pph"
_LOOK: Any = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "axes.titlesize": 11,
    "font.size": 9,
}


def picture(figure: Callable[[], Figure], kind: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure().savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()


def solver_styles(solvers: list[str]) -> dict[str, dict[str, Any]]:
    order = list(dict.fromkeys([*BUILT_IN, *solvers]))
    places = {name: order.index(name) % len(_COLOURS) for name in solvers}
    return {name: {"color": _COLOURS[k], "marker": _MARKERS[k]} for name, k in places.items()}
