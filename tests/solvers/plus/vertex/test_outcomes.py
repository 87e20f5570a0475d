from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import pfmtrlp_cli as lp
from tests.support import EXAMPLE

CASES = Path(__file__).parent / "cases"


def test_the_output_says_what_highs_did(pfmtrlp):
    assert "HiGHS" not in pfmtrlp("solve", EXAMPLE).out
    for case in "cubic_trend_years", "line_fit_unix_seconds_l1", "big_m_1e9_deadline_missed":
        command = "solve", CASES / f"{case}.mps"
        is_used = any(
            stage["by"] == "highs" for stage in pfmtrlp(*command, "--json").json["stages"]
        )
        assert ("by HiGHS" in pfmtrlp(*command).out) == is_used
    assert "HiGHS" not in pfmtrlp("solve", EXAMPLE, "--no-crossover").out
    assert pfmtrlp("solve", EXAMPLE, "--json").json["crossover_iterations"] >= 0
    assert (
        pfmtrlp("solve", EXAMPLE, "--json", "--no-crossover").json["crossover_iterations"] is None
    )


def test_bench_crosses_over_only_when_told_and_then_says_so(pfmtrlp):
    command = "bench", "exam-1", "--solver", "pfmtrlp-plus"
    assert pfmtrlp(*command, "--json").json["runs"][0]["crossover_iterations"] is None
    results = pfmtrlp(*command, "--json", "--crossover", "--output", "r.json").json
    assert results["settings"]["crossover"]
    assert results["runs"][0]["solver"] == "pfmtrlp-plus"
    assert "PFMTRLP+ (crossover)" in pfmtrlp("report", "r.json").out


def test_a_repair_comes_with_a_lower_bound(crossover):
    result = lp.solve(lp.read(EXAMPLE), crossover=crossover)
    least = 8e-5 / np.sqrt(5)
    assert 0.9 * least <= result.distance_lower_bound <= least <= np.linalg.norm(result.row_shift)


def test_a_large_shift_is_refused_unless_asked_for_and_then_warned_of(pfmtrlp):
    command = "solve", CASES / "micro_supply_short_of_demand.mps"
    refused, allowed = pfmtrlp(*command), pfmtrlp(*command, "--max-shift", 1e-4, "--json")
    assert (refused.code, "fault in the model" in refused.out) == (1, True)
    assert (allowed.code, allowed.json["status"]) == (0, "repaired")
    assert allowed.json["warnings"][0] in allowed.err


def test_the_users_limit_on_iterations_holds():
    problem = lp.read("exam-3")
    result = lp.solve(problem, max_iter=3)
    assert (result.status, result.crossover_iterations) == ("iteration_limit", None)


def test_crossover_works_in_any_thread():
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lp.solve, [lp.read("transport-20")] * 6))
    assert all(result.success and "failed" not in result.crossover_note for result in results)
