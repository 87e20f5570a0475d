"""What `bench` does not measure: memory, growth with size, threads and start-up."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from measurements import Rows

from pfmtrlp_cli import read
from pfmtrlp_cli.formats.mps_writer import to_mps
from pfmtrlp_cli.problems.generators import network_flow, with_dense_columns

_PFMTRLP = [sys.executable, "-m", "pfmtrlp_cli"]
# About 10,000 nonzeros, the size of a middling NETLIB problem.
_USUAL_NODES = 1400
_DENSE_LINES = [(*size, kind) for kind in ("columns", "rows") for size in ((230, 2000), (900, 500))]
_HEAVY = "ken-18", "large/pds-30", "l1-100000"
# A child's peak counts what its parent held when it was started, so a small parent starts it.
_PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""


def growth() -> Rows:
    rows = [["Problem", "Rows", "Nonzeros", "Iter", "CPU (s)", "Peak memory (MB)"]]
    with tempfile.TemporaryDirectory() as folder:
        for scale in (1, 10, 100):
            problem = network_flow(np.random.default_rng(0), scale * _USUAL_NODES, commodities=1)
            path = Path(folder, f"network x{scale}.mps")
            path.write_text(to_mps(problem))
            rows.append(_growth_row(str(path), problem.A.nnz))
        for count, entries, kind in _DENSE_LINES:
            problem = with_dense_columns(20_000, count, entries, transposed=kind == "rows")
            path = Path(folder, f"{count} dense {kind} of {entries}.mps")
            path.write_text(to_mps(problem))
            rows.append(_growth_row(str(path), problem.A.nnz))
    return rows + [_growth_row(name, read(name).A.nnz) for name in _HEAVY]


def threads() -> Rows:
    rows, totals = [["Problem", "1 thread (s)", "2 threads (s)", "Ratio"]], np.zeros(2)
    for name in ("qap15", "pds-20", "dfl001"):
        pairs = [[_elapsed(name, count) for count in (1, 2)] for _ in range(3)]
        one, two = np.median(pairs, axis=0)
        rows.append([name, f"{one:.2f}", f"{two:.2f}", f"{two / one:.2f}"])
        totals += one, two
    return [*rows, ["All", *(f"{each:.2f}" for each in (*totals, totals[1] / totals[0]))]]


def _elapsed(name: str, count: int) -> float:
    """With one thread, only the CPU time is reported, and it is the same."""
    run = _solve(name, "--threads", str(count))[0]
    return run["wall_time"] or run["cpu_time"]


def overheads() -> Rows:
    def started(*program: str) -> float:
        return _seconds(lambda: subprocess.run(program, check=True, capture_output=True))

    imports = started(sys.executable, "-c", "import numpy, scipy.linalg, scipy.sparse")
    figures = [
        ("pfmtrlp --help", started(*_PFMTRLP, "--help"), "Importing NumPy and SciPy", imports),
        ("pfmtrlp solve afiro", started(*_PFMTRLP, "solve", "afiro"), "The same", imports),
    ]
    rows = [[what, f"{ours:.2f}", other, f"{theirs:.2f}"] for what, ours, other, theirs in figures]
    return [["Task", "Seconds", "Compared with", "Seconds"], *rows]


def _growth_row(problem: str, nonzeros: int) -> list[str]:
    run, kilobytes = _solve(problem)
    sizes = f"{run['rows']:,}", f"{nonzeros:,}", str(run["iterations"])
    return [run["problem"], *sizes, f"{run['cpu_time']:.2f}", str(kilobytes // 1024)]


def _solve(*arguments: str) -> tuple[dict[str, Any], int]:
    """A verified run, and the peak of resident memory in Linux's unit."""
    program = [
        sys.executable,
        "-c",
        _PEAK,
        *_PFMTRLP,
        "solve",
        *arguments,
        "--no-simplex-first",
        "--json",
    ]
    done = subprocess.run(program, check=True, capture_output=True, text=True)
    return json.loads(done.stdout), int(done.stderr.split()[-1])


def _seconds(action: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)
