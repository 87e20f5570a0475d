"""The gate, the summaries and the stored format, on results of format version 1."""

import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from pfmtrlp_cli.bench.regression import changes, gains
from pfmtrlp_cli.bench.results import read_results
from pfmtrlp_cli.bench.summary import objective_drifts, performance_ratios, summarise
from pfmtrlp_cli.model.solution import Status

STORED = Path(__file__).with_name("format-1.json")


def check(pfmtrlp, edit, *options):
    results = json.loads(STORED.read_text())
    edit(results["runs"])
    Path("now.json").write_text(json.dumps(results))
    return pfmtrlp("report", "now.json", "--check", STORED, *options)


def test_a_stored_file_opens_whole():
    stored = json.loads(STORED.read_text())
    added = dict.fromkeys(["distance_lower_bound", "crossover_iterations", "peak_memory"])
    added |= {"cpu_time_min": None, "cpu_time_max": None, "stages": [], "evidence": None}
    added |= {"wrong": False, "contradicts": None, "objective_error": None, "noise_norm": None}
    added |= {"noise_kind": None}
    stored |= {"complete": True, "missing": []}
    stored["runs"] = [run | added for run in stored["runs"]]
    assert json.loads(read_results(STORED).to_json()) == stored


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"verified": False}, "no longer verified"),
        ({"status": "repaired"}, "status optimal became repaired"),
        ({"objective": 100.001}, "objective 100 became 100.001"),
        ({"iterations": 26}, "iterations grew from 20 to 26"),
        ({"seed": 1}, "missing"),
    ],
)
def test_each_kind_of_regression_fails_the_gate(change, words, pfmtrlp):
    done = check(pfmtrlp, lambda runs: runs[0].update(change), "--output", "summary.md")
    assert done.code == 1
    assert words in done.out
    assert words in Path("summary.md").read_text()


@pytest.mark.parametrize(("distance", "passes"), [(0.99, True), (1.0, False), (1.01, False)])
def test_only_a_nearer_repair_may_have_another_objective(distance, passes):
    old = replace(read_results(STORED).runs[0], status=Status.REPAIRED, distance=1.0)
    new = replace(old, objective=100.001, distance=distance)
    assert (not list(changes(old, new))) == bool(list(gains(old, new))) == passes


def test_rounding_times_and_new_runs_pass(pfmtrlp):
    def edit(runs):
        runs[0].update(objective=100.00001, iterations=25, cpu_time=99.0)
        runs.append(runs[0] | {"problem": "new"})

    assert check(pfmtrlp, edit).code == 0


def test_time_gates_only_as_a_ratio_to_linprog(pfmtrlp):
    def slower(solvers):
        return lambda runs: [
            run.update(cpu_time=3 * run["cpu_time"]) for run in runs if run["solver"] in solvers
        ]

    assert check(pfmtrlp, slower({"pfmtrlp-plus"}), "--max-slowdown", 2).code == 1
    assert check(pfmtrlp, slower({"pfmtrlp-plus", "linprog"}), "--max-slowdown", 2).code == 0


def test_a_fresh_run_passes_its_own_baseline(pfmtrlp):
    plan = ["bench", "transport-20", "exam-1", "--noise", 0, "--noise", 1e-5]
    pfmtrlp(*plan, "--output", "base.json")
    assert pfmtrlp(*plan, "--check", "base.json").code == 0
    assert "also reads it" in pfmtrlp(*plan, "--check", "base.json", "--output", "base.json").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (STORED.read_text()[:99], "invalid JSON"),
        ("[]", "not a results file"),
        (STORED.read_text().replace('"format_version": 1', '"format_version": 2'), "upgrade"),
        (STORED.read_text().replace("true", '"yes"'), "run 1 has no valid 'verified'"),
    ],
)
def test_a_damaged_file_is_refused(text, cause, pfmtrlp):
    Path("r.json").write_text(text)
    done = pfmtrlp("report", "r.json")
    assert (done.code, cause in done.err) == (2, True)


def test_the_mean_charges_a_failure_whatever_its_status():
    ours, theirs = summarise(read_results(STORED), 0.0, shift=0.01).solvers
    assert ([run.solved for run in theirs.runs], ours.ratios) == ([True, False], [0.5])
    assert ours.mean_time == pytest.approx(math.sqrt(1.01 * 4.01) - 0.01)
    assert theirs.mean_time == pytest.approx(math.sqrt(2.01 * 3600.01) - 0.01)


def test_the_profile_leaves_failures_out():
    runs = read_results(STORED).runs
    assert performance_ratios(runs) == (2, {"pfmtrlp-plus": [1, 1], "linprog": [2]})


def test_a_proof_that_noise_is_infeasible_solves_nothing():
    proof = replace(read_results(STORED).runs[0], status=Status.INFEASIBLE)
    assert (proof.solved, replace(proof, noise=1e-5).solved) == (True, False)


def test_drift_is_measured_from_the_clean_run():
    clean = read_results(STORED).runs[0]
    noisy = replace(clean, noise=1e-3, objective=101.01)
    assert objective_drifts([noisy, clean]) == [(noisy, pytest.approx(0.01))]
