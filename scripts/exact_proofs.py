"""How many answers `--exact` proves, and in what CPU time."""

import statistics
import sys
import time
import warnings
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

import numpy as np
from measurements import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.problems.names import members

MOST_ROWS, SECONDS, SEEDS, NOISE = 1000, 60, 200, 1e-5


def count(title: str, problems: Iterable[lp.Problem], max_shift: float | None = None) -> list[str]:
    """The time is that of the solve, the proof and its check."""
    seconds, proven = [], 0
    for problem in problems:
        start = time.process_time()
        result = lp.solve(problem, exact=True, max_shift=max_shift)
        seconds.append(time.process_time() - start)
        if result.evidence == "exact" and seconds[-1] <= SECONDS:
            proven += 1
        else:
            print(f"{problem.name}: {'; '.join(result.warnings)}", file=sys.stderr)
    times = f"{statistics.median(seconds):.3f} s", f"{max(seconds):.2f} s"
    return [title, str(len(seconds)), str(proven), *times]


def small(set_name: str) -> list[lp.Problem]:
    return [lp.read(name) for name in members(set_name) if catalogue()[name].rows <= MOST_ROWS]


def exact_proofs() -> Rows:
    warnings.simplefilter("ignore")
    sys.path.insert(0, str(Path(__file__).parents[1]))
    families = import_module("tests.exact.families").FAMILIES
    netlib = small("netlib")
    noisy = (add_noise(problem, NOISE, 0) for problem in netlib)
    seeded = (family(np.random.default_rng(seed)) for family in families for seed in range(SEEDS))
    return [
        ["Problems", "Count", "Proven", "Median CPU", "Longest"],
        count("NETLIB", netlib),
        count(f"NETLIB with noise {NOISE:g}", noisy, 100 * NOISE),
        count("NETLIB's infeasible set", small("infeasible")),
        count("The families of tests/exact", seeded),
    ]
