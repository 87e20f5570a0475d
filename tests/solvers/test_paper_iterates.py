"""The published methods take exactly the steps on record, whatever code factors their matrices.

`python -m tests.solvers.test_paper_iterates` writes the record again. Only a deliberate change of
method calls for that.
"""

import csv
from pathlib import Path

import numpy as np
import pytest

from pfmtrlp_cli.model.noise import add_noise
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.solvers.registry import find_solver
from tests.support import equations

RECORD = Path(__file__).with_name("paper_iterates.csv")
MEASURES = ("primal_residual", "dual_residual", "mu", "dt", "rho")
# Another order of elimination moves the eighth digit at most. A changed constant moves the second.
RELATIVE = 1e-5
# What is left of a residual that a full step removes is rounding error, up to this size.
# pathfollow does not refine its steps, so it is left with more.
ROUNDING = {"pfmtrlp": 1e-9, "pfmtrlp-qr": 1e-9, "pathfollow": 1e-6}


def standard(seed, dependent=0):
    """Ax = b and x ≥ 0 with a unique optimum. The last rows are sums of two others."""
    random, m, n = np.random.default_rng(seed), 8, 20
    A = random.integers(-4, 5, (m, n)) * (random.random((m, n)) < 0.5) + 5 * np.eye(m, n)
    A = np.vstack([A, A[:dependent] + A[1 : dependent + 1]])
    x, s = random.integers(1, 6, (2, n)) * [np.arange(n) < m, np.arange(n) >= m]
    return equations(A, A @ x, A.T @ random.integers(-2, 3, len(A)) + s)


def general(seed):
    """Inequalities, a range, and columns that are boxed, fixed or bounded only above."""
    random = np.random.default_rng(seed)
    A = random.integers(-3, 4, (5, 7)).astype(float)
    activity = A.sum(axis=1)
    return Problem(
        A=A,
        c=[-3, -1, 2, 4, -2, 1, -1],
        row_lower=activity - [0, 1, np.inf, 2, np.inf],
        row_upper=activity + np.array([0, np.inf, 1, 3, 2]),
        lower=[0, 0, -np.inf, -2, 1, 0, 0],
        upper=[np.inf, np.inf, 3, 4, 1, 5, np.inf],
        maximize=True,
    )


PROBLEMS = {
    "independent": standard(1),
    "general": general(2),
    "dependent": standard(3, dependent=3),
    "noisy": add_noise(standard(4, dependent=3), 1e-5, seed=0),
}
# Both forms of the paper's solver take the same Newton steps. But QR rotates the rows, which
# changes the start and the norms. pathfollow has no answer to noise.
CASES = [
    (solver, name)
    for solver in ("pfmtrlp", "pfmtrlp-qr", "pathfollow")
    for name in PROBLEMS
    if (solver, name) != ("pathfollow", "noisy")
]


def trials_of(solver, name):
    trials = []
    solution = find_solver(solver).load()(PROBLEMS[name], Settings(log=trials.append))
    assert solution.status == ("repaired" if name == "noisy" else "optimal")
    assert solution.iterations == trials[-1].iteration
    return trials


@pytest.mark.parametrize(("solver", "name"), CASES)
def test_the_iterates_are_those_on_record(solver, name):
    with RECORD.open(encoding="ascii") as file:
        rows = [r for r in csv.DictReader(file) if (r["solver"], r["problem"]) == (solver, name)]
    trials = trials_of(solver, name)
    assert [(trial.iteration, trial.accepted) for trial in trials] == [
        (int(row["iteration"]), row["accepted"] == "1") for row in rows
    ]
    for trial, row in zip(trials, rows, strict=True):
        found = {key: value for key in MEASURES if (value := getattr(trial, key)) is not None}
        recorded = {key: float(row[key]) for key in MEASURES if row[key]}
        assert found == pytest.approx(recorded, rel=RELATIVE, abs=ROUNDING[solver]), trial


def write_record():
    lines = [["solver", "problem", "iteration", "accepted", *MEASURES]]
    for case in CASES:
        for trial in trials_of(*case):
            values = (getattr(trial, key) for key in MEASURES)
            texts = ("" if value is None else f"{value:.8g}" for value in values)
            lines.append([*case, str(trial.iteration), str(int(trial.accepted)), *texts])
    RECORD.write_text("".join(",".join(line) + "\n" for line in lines), encoding="ascii")


if __name__ == "__main__":
    write_record()
