"""Seeded flow networks with readings over time, and the files that hold them."""

from pathlib import Path

import numpy as np
from scipy import sparse

import pfmtrlp_cli as lp

PLANT = """min
 obj: 0 F01
st
 N1: F01 - F02 + F10 = 0
 N2: F02 - F03 - F04 = 0
 N3: F03 - F05 - F06 = 0
 N4: F04 - F07 - F08 = 0
 N5: F05 - U12 - U13 = 0
 N6: F06 + F07 - F09 = 0
 N7: F08 - U15 - F16 = 0
 N8: F09 - F10 - F11 = 0
 N9: F11 - U17 = 0
 N10: U12 + U13 - F14 = 0
 N11: U17 - F18 = 0
end
"""
TRUTH = {
    **{"F01": 100, "F02": 130, "F03": 80, "F04": 50, "F05": 45, "F06": 35, "F07": 30},
    **{"F08": 20, "F09": 65, "F10": 30, "F11": 35, "F14": 45, "F16": 8, "F18": 35},
}
SIGMAS = {name: 0.02 * flow for name, flow in TRUTH.items()}


def model(text=PLANT):
    Path("plant.lp").write_text(text)
    return lp.read("plant.lp")


def noisy(seed, count, truth=TRUTH, sigmas=SIGMAS, gaps=0.03):
    """By meter, its readings."""
    rng = np.random.default_rng(seed)
    return {
        name: np.where(rng.random(count) < gaps, np.nan, rng.normal(flow, sigmas[name], count))
        for name, flow in truth.items()
    }


def export(readings, path="export.csv"):
    table = np.column_stack(list(readings.values())).tolist()
    lines = [",".join(map(repr, [k, *line])).replace("nan", "") for k, line in enumerate(table)]
    Path(path).write_text("\n".join([",".join(["time", *readings]), *lines]) + "\n")
    return path


def network(seed, nodes, metered=0.75, idle=0.2, spread=1.0):
    """A model, its metered flows and their sigmas. Some pipes are idle, and some are full."""
    rng = np.random.default_rng(seed)
    flows = {}
    for _ in range(nodes):
        start = rng.integers(nodes)
        path = [-1, *np.unique((start + rng.integers(0, 8, 3)) % nodes), -1]
        size = 10 ** rng.uniform(1, 1 + spread) * (rng.random() > idle)
        for pipe in zip(path, path[1:], strict=False):  # noqa: RUF007
            flows[pipe] = flows.get(pipe, 0.0) + size
    x, ends = np.array(list(flows.values())), np.array(list(flows)) % (nodes + 1)
    entries = np.tile([-1.0, 1.0], len(x)), (ends.ravel(), np.arange(len(x)).repeat(2))
    A = sparse.csr_array(entries, shape=(nodes + 1, len(x)))[:nodes]
    zeros, upper = np.zeros(nodes), np.where((rng.random(len(x)) < idle) & (x > 0), x, np.inf)
    problem = lp.Problem(A=A, c=0 * x, row_lower=zeros, row_upper=zeros, lower=0 * x, upper=upper)
    truth = {n: v for n, v in zip(problem.column_names, x, strict=True) if rng.random() < metered}
    return problem, truth, {name: 0.2 + 0.02 * flow for name, flow in truth.items()}
