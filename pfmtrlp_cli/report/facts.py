"""What there is to know about a problem before solving it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pfmtrlp_cli.base.limits import RANK_BYTES
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.linalg.rank import matrix_rank
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.slack_form import SlackForm
from pfmtrlp_cli.problems.instances import Instance


def facts_of(instance: Instance) -> dict[str, Any]:
    """As in a run, `columns` counts the slacks."""
    problem = instance.problem
    row_kinds, column_kinds = ("E", "ranged", "G", "L"), ("fixed", "boxed", "lower", "upper")
    return {
        "problem": problem.name,
        "sense": "maximize" if problem.maximize else "minimize",
        "rows": problem.A.shape[0],
        "columns": problem.columns_with_slacks,
        "structural_columns": problem.A.shape[1],
        "nonzeros": problem.A.nnz,
        "rank": matrix_rank(SlackForm.of(problem).A),
        "row_types": _count_kinds(row_kinds, problem.row_lower, problem.row_upper),
        "bound_types": _count_kinds(column_kinds, problem.lower, problem.upper),
        "ranges": {
            "matrix": _magnitudes(problem.A.data),
            "cost": _magnitudes(problem.c),
            "rhs": _magnitudes(problem.row_lower, problem.row_upper),
            "bounds": _magnitudes(problem.lower, problem.upper),
        },
        "objective_constant": problem.offset,
        "known_optimum": instance.optimum,
        "warnings": problem.warnings,
    }


def describe_facts(facts: dict[str, Any]) -> Iterator[str]:
    def counted(kinds: dict[str, int]) -> str:
        return ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count) or "none"

    rank = facts["rank"]
    lines = {
        "Problem": f"{printable(facts['problem'])} ({facts['sense']})",
        "Rows": f"{facts['rows']} ({counted(facts['row_types'])})",
        "Columns": f"{facts['structural_columns']} ({facts['columns']} with slacks)",
        "Bounds": counted(facts["bound_types"]),
        "Nonzeros": facts["nonzeros"],
        "Rank": RANK_BYTES.refusal("not computed: the dense block")
        if rank is None
        else f"{rank} (redundant rows: {facts['rows'] - rank})",
    }
    for part, ends in facts["ranges"].items():
        lines[f"|{part}|"] = f"{ends[0]:.3g} to {ends[1]:.3g}" if ends else "no finite nonzero"
    if facts["objective_constant"]:
        lines["Constant"] = f"{facts['objective_constant']:.12g}"
    if facts["known_optimum"] is not None:
        lines["Optimum"] = f"{facts['known_optimum']:.12g}"
    return (f"{key:<10} {value}" for key, value in lines.items())


def _count_kinds(names: tuple[str, ...], lower: Vector, upper: Vector) -> dict[str, int]:
    below, above = np.isfinite(lower), np.isfinite(upper)
    kinds = np.select([lower == upper, below & above, below, above], range(4), default=4)
    return dict(zip((*names, "free"), np.bincount(kinds, minlength=5).tolist(), strict=True))


def _magnitudes(*parts: Vector) -> list[float] | None:
    sizes = np.abs(np.concatenate(parts))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return [float(sizes.min()), float(sizes.max())] if len(sizes) else None
