"""How each solver looks, the same in every panel and every picture."""

from typing import Any

from pfmtrlp_cli.solvers.registry import BUILT_IN

# Okabe and Ito's palette, which colour-blind readers can tell apart, and two greys.
_COLOURS = (
    *("#0072B2", "#56B4E9", "#009E73", "#D55E00", "#E69F00"),
    *("#CC79A7", "#000000", "#B8A900", "#666666", "#999999"),
)
_MARKERS = "osD^v<>Pph"


def solver_styles(solvers: list[str]) -> dict[str, dict[str, Any]]:
    order = list(dict.fromkeys([*BUILT_IN, *solvers]))
    places = {name: order.index(name) % len(_COLOURS) for name in solvers}
    return {name: {"color": _COLOURS[k], "marker": _MARKERS[k]} for name, k in places.items()}
