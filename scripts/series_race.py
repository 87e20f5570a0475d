"""The CPU time of `reconcile` beside a loop over HiGHS's QP solver. The two take turns.

    python scripts/series_race.py                       seeded flow networks
    python scripts/series_race.py MODEL SERIES SIGMAS   a plain CSV whose meters are all columns

Ours counts everything: reading the file, the deviations, the suspects and the pooling. HiGHS gets
its readings as an array, keeps one model for all stamps, and only finds the values.
"""

import csv
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from statistics import median

import highspy
import numpy as np

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import read_table
from pfmtrlp_cli.model.arrays import Dense, Vector

_TURNS = 3
# Nodes, stamps, and the share of idle or full pipes, at which bounds bind.
_NETWORKS = ((10, 500, 0.0), (10, 500, 0.3), (100, 100, 0.0), (100, 100, 0.3), (1000, 2, 0.1))
_Sigmas = dict[str, float | str]


def race(problem: lp.Problem, path: Path, sigmas: _Sigmas) -> str:
    with path.open() as file:
        header, *lines = csv.reader(file)
    values = np.array([[float(cell or "nan") for cell in line[1:]] for line in lines])
    given = [sigmas[name] for name in header[1:]]
    sigma = np.array([float(str(each).rstrip("%")) for each in given])
    sigma = np.where([isinstance(s, str) for s in given], sigma * np.abs(values) / 100, sigma)
    columns = [problem.column_names.index(name) for name in header[1:]]
    ours, theirs = [], []
    for _ in range(_TURNS):
        start = time.process_time()
        stamps = lp.reconcile(problem, path, measured=sigmas).stamps
        between = time.process_time()
        chi_square = _loop(problem, columns, values, sigma)
        ours.append(between - start)
        theirs.append(time.process_time() - between)
    same = np.isclose(chi_square, np.array([s.chi_square for s in stamps], float), 1e-3, 1e-3)
    solved = sum(stamp.status.is_solved for stamp in stamps)
    return (
        f"{len(problem.c)} columns, {solved} of {len(stamps)} stamps solved: {median(ours):.3f} s, "
        f"HiGHS {median(theirs):.3f} s, with the same χ² at {same.sum()}"
    )


def _loop(problem: lp.Problem, columns: list[int], values: Dense, sigma: Dense) -> Vector:
    highs, n = import_module("tests.support").given_to_highs(problem), len(problem.c)
    diagonal, starts = np.arange(n, dtype="i4"), np.arange(n + 1, dtype="i4")
    weight, target, chi_square = np.zeros(n), np.zeros(n), []
    for readings, sigmas in zip(values, sigma, strict=True):
        weight[columns] = np.where(np.isnan(readings), 0.0, sigmas**-2.0)
        target[columns] = np.nan_to_num(readings)
        highs.passHessian(n, n, highspy.HessianFormat.kTriangular, starts, diagonal, weight)
        highs.changeColsCost(n, diagonal, -weight * target)
        highs.setOptionValue("time_limit", highs.getRunTime() + 10)  # it can cycle
        highs.run()
        chi_square.append(weight @ (np.array(highs.getSolution().col_value) - target) ** 2)
    return np.array(chi_square)


def main(*files: str) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1]))
    plants = import_module("tests.series.plants")
    import_module("tests.support")
    if files:
        table = read_table(Path(files[2]))
        sigmas: _Sigmas = {e.name: f"{e.sigma}%" if e.is_percent else e.sigma for e in table}
        print(race(lp.read(files[0]), Path(files[1]), sigmas))
        return
    with tempfile.TemporaryDirectory() as folder:
        for nodes, count, idle in _NETWORKS:
            problem, truth, sigmas = plants.network(1, nodes, idle=idle)
            path = plants.export(plants.noisy(1, count, truth, sigmas), Path(folder, "export.csv"))
            print(f"{idle:.0%} idle,", race(problem, path, sigmas), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
