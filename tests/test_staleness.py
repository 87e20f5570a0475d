"""What `scripts/update_docs.py --check` takes for a stale table, and what for rounding."""

import runpy

import pytest

from tests.support import ROOT

SCRIPT = runpy.run_path(str(ROOT / "scripts/staleness.py"))
SOLVED, DIVERGED = r"1.00E-07\~", r"1.00E+09\*"
RUNS = [(SOLVED, 31)] * 17 + [(DIVERGED, 102)]


def table(solver, runs):
    rows = [f"| p{k} (1 × 2, 1) | {error} | {count} |" for k, (error, count) in enumerate(runs)]
    return "\n".join(
        [f"| Problem | {solver}<br>KKTError | <br>Iter |", "| :-- | --: | --: |", *rows]
    )


@pytest.mark.parametrize(
    ("runs", "stale_for"),
    [
        (RUNS[:5], ()),
        ([*RUNS[:17], (DIVERGED, 200)], ()),
        ([("9.00E-15", 32), *RUNS[1:]], ()),
        ([(DIVERGED, 200), *RUNS[1:]], ("PFMTRLP+",)),
        ([*RUNS[:17], (SOLVED, 31)], ("PFMTRLP+",)),
        ([(SOLVED, 42), *RUNS[1:]], ("PFMTRLP+",)),
        ([(SOLVED, 36)] * 17, ("PFMTRLP+", "pathfollow")),
        ([("Failed", 0)] * 18, ("PFMTRLP+", "pathfollow")),
        ([*RUNS, (SOLVED, 31)], ("PFMTRLP+", "pathfollow")),
    ],
)
def test_what_is_stale(runs, stale_for):
    for solver in ("PFMTRLP+", "pathfollow"):
        faults = list(SCRIPT["stale_runs"](table(solver, RUNS), table(solver, runs)))
        assert bool(faults) == (solver in stale_for)


def test_the_headline_is_held_to_what_is_solved():
    written = "| PFMTRLP+ | 18/18 | 18/18 | 7e-08 |"
    assert not list(SCRIPT["stale_headline"](written, ["18/18", "18/18"]))
    assert list(SCRIPT["stale_headline"](written, ["17/18", "18/18"]))
