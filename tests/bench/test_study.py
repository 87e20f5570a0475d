"""Merging, filtering and comparing results, and what the tables say about them."""

import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

STORED = Path(__file__).with_name("format-1.json")


def saved(name, edit):
    results = json.loads(STORED.read_text())
    edit(results)
    Path(name).write_text(json.dumps(results))
    return name


def keys(results):
    return [(run["problem"], run["solver"]) for run in results["runs"]]


def test_filtered_parts_merge_to_the_whole(pfmtrlp):
    pfmtrlp("report", STORED, "--problem", "A", "--output", "a.json")
    pfmtrlp("report", STORED, "--problem", "b", "--noise", 0, "--output", "b.json")
    whole = pfmtrlp("report", "a.json", "b.json", "--json").json
    assert (whole["runs"], whole["complete"]) == (
        pfmtrlp("report", STORED, "--json").json["runs"],
        True,
    )
    part = pfmtrlp("report", "a.json", "b.json", "--solver", "linprog", "--json").json
    assert keys(part) == [("a", "linprog"), ("b", "linprog")]


def test_a_merge_warns_of_overlap_and_of_other_settings(pfmtrlp):
    def edit(results):
        results["settings"]["tol"], results["runs"][0]["iterations"] = 1e-3, 7

    done = pfmtrlp("report", STORED, saved("new.json", edit), "--json")
    assert done.json["runs"][0]["iterations"] == 7
    assert re.search("differ in tol.*4 runs in more than one file", done.err, re.DOTALL)


@pytest.mark.parametrize(
    ("edit", "options", "cause"),
    [
        (lambda r: r["settings"].update(crossover=True), [], "with crossover and without"),
        (lambda r: r["runs"][0].update(rows=9), [], "two sizes"),
        (lambda r: None, ["--solver", "linprg"], "did you mean 'linprog'"),
        (lambda r: r.update(missing=[3]), [], "'missing' or 'settings' is damaged"),
    ],
)
def test_what_would_mislead_is_refused(pfmtrlp, edit, options, cause):
    done = pfmtrlp("report", STORED, saved("new.json", edit), *options)
    assert (done.code, cause in done.err) == (2, True)


def test_a_comparison_names_regressions_and_gains(pfmtrlp):
    def edit(results):
        results["runs"][0].update(iterations=40, cpu_time=4.0)
        results["runs"][3].update(verified=True)

    out = pfmtrlp("report", STORED, saved("new.json", edit), "--compare").out
    assert re.search(r"Regressions: 1\n  a \(pfmtrlp-plus\): iterations grew from 20 to 40", out)
    assert re.search(r"Gains: 1\n  b \(linprog\): now verified", out)
    assert re.search(r"pfmtrlp-plus .* 2/2 +2/2 +2.00 +2", out)


def test_several_seeds_give_one_table(pfmtrlp):
    def edit(results):
        draws = [(10, True), (14, True), (30, True), (99, False)]
        results["settings"], first = {}, results["runs"][0] | {"noise": 1e-5}
        results["runs"] = [
            first | {"seed": seed, "iterations": count, "verified": verified}
            for seed, (count, verified) in enumerate(draws)
        ]

    out = pfmtrlp("report", saved("seeds.json", edit)).out
    assert out.count("Problem (m × n, r)") == 1
    assert re.search(r"3/4 .* 22 +10\.\.99 ", out)
    assert "a (seed 3)" in out


@pytest.mark.parametrize("suffix", ["md", "tex", "html", "csv"])
def test_every_report_calls_an_interrupted_file_incomplete(pfmtrlp, suffix):
    name = saved("cut.json", lambda results: results["runs"].pop())
    done = pfmtrlp("report", name, "--output", f"out.{suffix}")
    assert "Incomplete: 1 of 4 runs are missing\n  linprog: b" in done.out
    assert "incomplete" in Path(f"out.{suffix}").read_text().lower()
    missing = {"problem": "b", "solver": "linprog", "noise": 0.0, "seed": 0}
    assert pfmtrlp("report", name, "--json").json["missing"] == [missing]
    assert "Incomplete" not in pfmtrlp("report", name, "--problem", "a").out


def test_a_subset_is_gated_and_the_verdict_is_in_json_and_junit(pfmtrlp):
    def edit(results):
        results["settings"]["problems"], results["runs"] = ["a"], results["runs"][:2]

    gate = "report", saved("a.json", edit), "--check", STORED, "--json", "--output", "gate.xml"
    for options, code, tests, failures in ([], 1, 4, 2), (["--subset"], 0, 2, 0):
        done, root = pfmtrlp(*gate, *options), ElementTree.parse("gate.xml")
        assert (done.code, done.json["check"]["passed"]) == (code, not code)
        assert len(done.json["check"]["regressions"]) == failures
        assert [len(root.findall(f".//{tag}")) for tag in ("testcase", "failure")] == [
            tests,
            failures,
        ]


def test_a_subset_is_no_excuse_for_a_run_that_was_planned_or_for_an_empty_gate(pfmtrlp):
    cut = saved("cut.json", lambda results: results["runs"].pop())
    assert pfmtrlp("report", cut, "--check", STORED, "--subset").code == 1
    done = pfmtrlp("bench", "exam-1", "--solver", "linprog", "--check", STORED, "--subset")
    assert (done.code, "nothing to check" in done.err) == (2, True)


def test_a_table_says_why_runs_failed_and_shows_no_time_as_zero(pfmtrlp):
    def edit(results):
        results["runs"][0].update(cpu_time=0.0004)
        results["runs"][1].update(status="infeasible", verified=False, kkt_error=None, gap=None)
        results["runs"][3].update(message="a row is violated")

    out = pfmtrlp("report", saved("r.json", edit)).out
    assert "linprog on a: ends normally and answers 'infeasible'" in out
    assert "linprog on b: answers 'optimal', but a row is violated" in out
    assert "0.0004" in out.split()
    assert "0.00" not in out.split()


def test_a_run_records_spread_and_memory_and_a_file_its_date_and_commit(pfmtrlp):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    subprocess.run([*git, "init", "-q"], check=True)
    subprocess.run([*git, "commit", "-q", "--allow-empty", "-m", "first"], check=True)
    results = pfmtrlp(
        "bench", "exam-30", "exam-1", "--solver", "pfmtrlp-qr", "--repeat", 2, "--json"
    ).json
    large, small = results["runs"]
    assert large["cpu_time_min"] < large["cpu_time"] < large["cpu_time_max"]
    assert large["peak_memory"] > (small["peak_memory"] or 0) + 5e6
    head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert results["environment"]["commit"] == head
    assert re.match(r"\d{4}-\d\d-\d\dT", results["environment"]["date"])


def test_incomplete_results_fail_even_an_incomplete_baseline(pfmtrlp):
    cut = saved("cut.json", lambda results: results["runs"].pop())
    done = pfmtrlp("report", cut, "--check", cut, "--output", "gate.xml")
    assert (done.code, "new baseline" in done.out) == (1, False)
    assert len(ElementTree.parse("gate.xml").findall(".//failure")) == 1


def test_with_noise_time_is_gated_against_the_elastic_linprog(pfmtrlp):
    def noisy(factor):
        def edit(results):
            results["settings"] = {}
            for run in results["runs"]:
                is_ours = run["solver"] != "linprog"
                run.update(noise=1e-5, cpu_time=factor if is_ours else 1.0)
                run["solver"] += "" if is_ours else "-elastic"

        return saved(f"{factor}.json", edit)

    gate = "--check", noisy(1.0), "--max-slowdown", 2
    assert [pfmtrlp("report", noisy(factor), *gate).code for factor in (1.5, 3.0)] == [0, 1]


def test_a_solver_may_be_filtered_by_its_heading(pfmtrlp):
    found = pfmtrlp("report", STORED, "--solver", "PFMTRLP+", "--json").json
    assert keys(found) == [("a", "pfmtrlp-plus"), ("b", "pfmtrlp-plus")]
