"""The generated sets. Each problem is a generator with fixed arguments and a fixed seed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.problems import applications, generators

_Recipe = Callable[[np.random.Generator], Problem]

FULL_RANK: dict[str, _Recipe] = {
    f"exam-{k}": partial(generators.full_rank, m=10 * k, n=100 * k) for k in range(1, 31)
}
BUILTIN: dict[str, _Recipe] = {
    "transport-20": partial(generators.transport, plants=8, markets=12),
    "blending-90": partial(generators.blending, stocks=29, products=12, qualities=4),
    "assignment-120": partial(generators.assignment, size=60),
    "transport-200": partial(generators.transport, plants=60, markets=140),
    "flux-300": partial(generators.flux_balance, metabolites=300),
    "qap-372": partial(generators.quadratic_assignment, size=6),
    "network-500": partial(generators.network_flow, nodes=500, commodities=1),
    "qap-602": partial(generators.quadratic_assignment, size=7),
    "flux-1200": partial(generators.flux_balance, metabolites=1200),
    "network-2700": partial(generators.network_flow, nodes=600, commodities=4),
}
APPLIED: dict[str, _Recipe] = {
    f"{name}-{columns}": partial(model, columns=columns)
    for name, model, columns in (
        ("inventory", applications.inventory, 100_000),
        ("grid", applications.grid_flow, 100_000),
        ("quantile", applications.quantile_regression, 100_000),
        ("l1", applications.l1_regression, 100_000),
        ("shipping", applications.shipping, 100_000),
        ("twostage", applications.two_stage, 100_000),
        ("cover", applications.set_cover, 100_000),
        ("packing", applications.packing, 14_000),
    )
}
GENERATED = FULL_RANK | BUILTIN | APPLIED


def generate(name: str) -> Problem:
    seed = int(name.rpartition("-")[2])
    return replace(GENERATED[name](np.random.default_rng(seed)), name=name)
