"""Against Clarabel's QP and then HiGHS. `python -m tests.readings.race` prints a table as JSON."""

import json
import statistics
import time
from dataclasses import replace

import clarabel
import numpy as np
from scipy import sparse

import pfmtrlp_cli as lp
from tests.readings.models import network_case
from tests.support import given_to_highs


def rivals_seconds(problem, measured):
    """Both with their defaults, and without the time to build their input."""
    m, n = problem.A.shape
    place = {name: j for j, name in enumerate(problem.column_names)}
    columns = [place[name] for name in measured]
    values, sigmas = np.array(list(measured.values())).T
    weights, linear = np.zeros((2, n))
    weights[columns], linear[columns] = 2 / sigmas**2, -2 * values / sigmas**2
    rows = sparse.vstack([problem.A, -sparse.eye_array(n)]).tocsc()
    data = (
        sparse.diags_array(weights).tocsc(),
        linear,
        rows,
        np.append(problem.row_lower, 0 * linear),
    )
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    cones = [clarabel.ZeroConeT(m), clarabel.NonnegativeConeT(n)]
    start = time.process_time()
    repaired = np.array(clarabel.DefaultSolver(*data, cones, settings).solve().x)[columns]
    seconds = time.process_time() - start

    lower, upper = problem.lower.copy(), problem.upper.copy()
    lower[columns] = upper[columns] = repaired
    highs = given_to_highs(replace(problem, lower=lower, upper=upper))
    start = time.process_time()
    highs.run()
    return seconds + time.process_time() - start


def row(streams):
    problem, measured, faulty = network_case(streams)
    value, sigma = measured[faulty]
    measured[faulty] = value + 10 * sigma, sigma
    pairs = [
        (lp.solve(problem, measured=measured, max_sigmas=20), rivals_seconds(problem, measured))
        for _ in range(3)
    ]
    ours = statistics.median(result.cpu_time for result, _ in pairs)
    theirs = statistics.median(seconds for _, seconds in pairs)
    result = pairs[0][0]
    assert result.success
    warned = any(f" {faulty} " in warning for warning in result.warnings)
    named = "first suspect" if result.suspects[:1] == [faulty] else "warning" if warned else "no"
    figures = f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.1f}", f"{result.p_value:.2g}"
    return [f"{streams:,}", *figures, named]


if __name__ == "__main__":
    header = ["Streams", "PFMTRLP+ (s)", "Clarabel and HiGHS (s)", "Ratio", "p", "Fault named"]
    print(json.dumps([header, row(10_000), row(100_000)]))
