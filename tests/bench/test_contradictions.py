"""A run that contradicts a stronger answer to the same data is wrong."""

from dataclasses import replace
from pathlib import Path

import pytest

from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.solution import Status
from pfmtrlp_cli.report.summary_table import summary_table


def run(solver, status, objective=None, evidence=Evidence.TOLERANCE, **rest):
    facts = {"problem": "p", "rows": 1, "columns": 2, "noise": 0.0, "seed": 0, "cpu_time": 1.0}
    claim = {"status": Status(status), "objective": objective, "evidence": evidence}
    return Run(solver=solver, verified=evidence is not None, **facts | claim | rest)


def is_wrong(claim, witness):
    return Results({}, {}, [claim, witness]).runs[0].wrong


@pytest.mark.parametrize(
    ("claim", "truth", "wrong"),
    [
        (("optimal", 5.00001), ("optimal", 5.0), False),
        (("optimal", 5.001), ("optimal", 5.0), True),
        (("infeasible", None), ("optimal", 5.0), True),
        (("unbounded", None), ("optimal", 5.0), True),
        (("repaired", 5.0), ("optimal", 5.0), True),
        (("stalled", 9.0), ("optimal", 5.0), False),
        (("optimal", 5.0), ("repaired", 5.0), False),
        (("optimal", 5.0, None), ("repaired", 5.0), True),
        (("optimal", 5.0), ("infeasible", None), True),
        (("repaired", 9.0), ("repaired", 5.0), False),
        (("infeasible", None), ("repaired", 5.0), False),
        (("repaired", 5.0), ("infeasible", None), False),
        (("infeasible", None), ("unbounded", None), True),
    ],
)
def test_what_conflicts(claim, truth, wrong):
    assert is_wrong(run("a", *claim), run("b", *truth, Evidence.PRECISE)) is wrong


def test_a_witness_is_stronger_and_has_the_same_data():
    claim, witness = run("a", "optimal", 9.0), run("b", "optimal", 5.0, Evidence.PRECISE)
    for change in {"seed": 1}, {"noise": 1e-5}, {"problem": "q"}, {"evidence": Evidence.TOLERANCE}:
        assert not is_wrong(claim, replace(witness, **change))
    claim = replace(claim, evidence=Evidence.PRECISE)
    assert not is_wrong(claim, witness)
    assert is_wrong(claim, replace(witness, evidence=Evidence.EXACT))


def test_it_shows_in_tables_and_json_and_is_not_solved(pfmtrlp):
    runs = [run("a", "optimal", 9.0, kkt_error=1e-8, gap=1e-8), run("c", "infeasible")]
    results = Results({}, {}, [*runs, run("b", "optimal", 5.0, Evidence.PRECISE)])
    counts = summary_table(results, 0.0).groups[0].rows
    assert [row[0].text for row in counts] == ["0/1", "0/1", "1/1"]
    Path("runs.json").write_text(results.to_json())
    table = pfmtrlp("report", "runs.json").out
    assert "Wrong" in table
    assert "contradicts" in table
    [stored] = pfmtrlp("report", "runs.json", "--solver", "a", "--json").json["runs"]
    assert (stored["verified"], stored["wrong"], stored["contradicts"]) == (True, True, "b")
