"""Names with their values, as lines for a person."""

from collections.abc import Iterable, Iterator

import numpy as np

from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.arrays import Vector

_SHOWN = 8
# Beside the largest entry of a list, one this much smaller is not worth a line.
_NOTABLE = 1e-3


def aligned(names: tuple[str, ...], values: list[str]) -> Iterator[str]:
    labels = [printable(name) for name in names]
    width = max(map(len, labels), default=0)
    return (f"  {label:<{width}}  {value}" for label, value in zip(labels, values, strict=True))


def largest_entries(
    names: tuple[str, ...], values: Vector, preferred: Iterable[int] = ()
) -> Iterator[str]:
    """The `preferred` entries get their lines before the others do."""
    sizes = np.abs(values)
    notable = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes >= _NOTABLE * sizes.max())]
    listed = list(dict.fromkeys([*preferred, *notable.tolist()]))
    shown = sorted(listed[:_SHOWN], key=lambda i: -sizes[i])
    yield from aligned(tuple(names[i] for i in shown), [f"{values[i]:+.3e}" for i in shown])
    if len(listed) > _SHOWN:
        yield f"  and {len(listed) - _SHOWN} more; --json and --output have them all"
