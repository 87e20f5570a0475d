"""Ranges and one-sided prices: as lines for a person, and as JSON or CSV."""

from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.run import finite
from pfmtrlp_cli.model.arrays import Indices, Vector
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.ranging import Ranging
from pfmtrlp_cli.model.solution import Solution, Status

# Up to this many rows or columns are all shown, and otherwise the few that matter most.
_ALL_SHOWN, _FEW_SHOWN = 20, 10
# For each key of the JSON that holds pairs, the two kinds of line in a CSV file.
_KINDS = {
    "cost_range": ("cost_low", "cost_high"),
    "rhs_range": ("rhs_low", "rhs_high"),
    "one_sided_prices": ("price_down", "price_up"),
}


def describe_ranging(problem: Problem, solution: Solution, ranging: Ranging) -> Iterator[str]:
    x, y = solution.x, solution.y
    assert x is not None
    assert y is not None
    yield from _table(
        "Each cost alone can move this far, and x stays optimal",
        ("Column", "Value", "Cost", "Low", "High"),
        problem.column_names,
        np.column_stack([x, ranging.cost, ranging.cost_range]),
        _by_weight(ranging.cost * x),
    )
    subject = "repaired right-hand" if solution.status is Status.REPAIRED else "right-hand"
    yield from _table(
        f"Each {subject} side alone can move this far at its price",
        ("Row", "Price", "RHS", "Low", "High"),
        problem.row_names,
        np.column_stack([y, ranging.rhs, ranging.rhs_range]),
        _by_weight(y * np.nan_to_num(ranging.rhs)),
    )
    yield from _describe_prices(problem, y, ranging)


def _describe_prices(problem: Problem, y: Vector, ranging: Ranging) -> Iterator[str]:
    rows, prices = np.flatnonzero(ranging.price_differs), ranging.one_sided_prices
    gaps = np.abs(prices[rows, 1] - prices[rows, 0])
    yield from _table(
        f"The price differs down and up in {counted(len(rows), 'row')}",
        ("Row", "Price", "Down", "Up"),
        problem.row_names,
        np.column_stack([y, prices]),
        rows[_by_weight(np.where(gaps < np.inf, gaps, 0))],
    )
    if np.isinf(gaps).any():
        yield "An infinite price means that no x fits after a move that way."
    if unchecked := int(np.count_nonzero(ranging.is_unchecked)):
        yield f"\nNot checked for a price that differs down and up: {counted(unchecked, 'row')}."
    elif len(y) and not len(rows):
        yield "\nEvery row has the same price down and up."


def _by_weight(weights: Vector) -> Indices:
    """Few enough to be all shown keep the model's order."""
    if len(weights) <= _ALL_SHOWN:
        return np.arange(len(weights))
    return np.argsort(-np.abs(weights), kind="stable")


def _table(
    title: str, headings: tuple[str, ...], names: tuple[str, ...], figures: Vector, order: Indices
) -> Iterator[str]:
    if not len(order):
        return
    shown = order if len(order) <= _ALL_SHOWN else order[:_FEW_SHOWN]
    lines = [headings, *((printable(names[k]), *map(_figure, figures[k])) for k in shown)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    yield f"\n{title}:"
    for name, *cells in lines:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)])
    if len(order) > len(shown):
        yield f"  and {len(order) - len(shown)} more; --json and --output have them all"


def _figure(value: float) -> str:
    return "-" if np.isnan(value) else f"{value + 0.0:.8g}"


def ranging_record(problem: Problem, ranging: Ranging | None) -> dict[str, Any]:
    """What --json adds. An infinite value is null."""
    if ranging is None:
        return dict.fromkeys([*_KINDS, "unchecked_prices"])
    rows, differs = problem.row_names, ranging.price_differs
    return {
        "cost_range": _pairs(problem.column_names, ranging.cost_range),
        "rhs_range": _pairs(rows, ranging.rhs_range),
        "one_sided_prices": _pairs(
            tuple(compress(rows, differs)), ranging.one_sided_prices[differs]
        ),
        "unchecked_prices": list(compress(rows, ranging.is_unchecked)),
    }


def ranging_rows(problem: Problem, ranging: Ranging) -> Iterator[tuple[str, str, float | None]]:
    """What a CSV file adds, as kind, name and value. An infinite value is blank."""
    record = ranging_record(problem, ranging)
    for key, kinds in _KINDS.items():
        for side, kind in enumerate(kinds):
            yield from ((kind, name, pair[side]) for name, pair in record[key].items())
    yield from (("unchecked_price", name, None) for name in record["unchecked_prices"])


def _pairs(names: tuple[str, ...], pairs: Vector) -> dict[str, list[float | None]]:
    named = zip(names, pairs.tolist(), strict=True)
    return {name: [finite(first), finite(second)] for name, (first, second) in named}
