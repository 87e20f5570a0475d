import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from pfmtrlp_cli import __version__
from pfmtrlp_cli.cli import running
from pfmtrlp_cli.cli.main import cli
from pfmtrlp_cli.solvers import registry
from tests.support import COMMAND, EXAMPLE, PLAIN, ROOT

RUN_KEYS = "problem rows columns rank solver noise seed status verified objective kkt_error gap"


def test_solve_prints_a_run_with_the_solution_by_name(pfmtrlp):
    done = pfmtrlp("solve", EXAMPLE, "--json", "--output", "x.csv")
    run = done.json
    assert {*RUN_KEYS.split(), "shift", "iterations", "cpu_time", "warnings"} <= run.keys()
    assert (done.code, run["status"], run["solver"]) == (0, "repaired", "pfmtrlp-plus")
    assert (run["rows"], run["columns"], run["rank"]) == (6, 7, 5)
    assert run["x"]["FARM_TOWN"] == pytest.approx(3)
    meters = dict.fromkeys(["WELL", "RIVER", "TOWN", "FARM", "MILL"], -8e-5 / 5)
    assert run["row_shift"] == pytest.approx(meters, rel=0.02)
    with Path("x.csv").open() as file:
        assert ["y", "MAIN", str(run["y"]["MAIN"])] in list(csv.reader(file))


def test_an_infeasible_model_names_its_rows_and_an_option_that_works(pfmtrlp):
    done = pfmtrlp("solve", EXAMPLE, "--max-shift", 0)
    assert (done.code, "WELL" in done.out, "MAIN" in done.out) == (1, True, False)
    assert pfmtrlp("solve", EXAMPLE, *re.search(r"--max-shift \S+", done.out)[0].split()).code == 0


def test_maximize_overrides_the_file(pfmtrlp):
    least, most = (pfmtrlp("solve", EXAMPLE, "--json", *o).json for o in ([], ["--maximize"]))
    assert most["objective"] > least["objective"] + 1


@pytest.mark.parametrize(
    "options", [("--solver", "pfmtrlp"), ("--time-limit", 60), ("--threads", 2)]
)
def test_the_log_goes_to_standard_error(options, pfmtrlp):
    done = pfmtrlp("solve", "exam-1", "-v", "--json", *options)
    assert done.err.count("accepted") == done.json["iterations"]
    assert done.json["verified"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve brandi", "did you mean 'brandy'"),
        ("solve .", "is a folder"),
        ("solve brandy", "offline"),
        ("solve exam-1 --solver linprg", "did you mean 'linprog'"),
        ("solve exam-1 --solver nowhere:solve", "cannot load"),
        ("solve exam-1 --noise -1", "--noise"),
        ("solve exam-1 --tol nan", "--tol"),
        ("solve exam-1 --max-iter 0", "--max-iter"),
        ("solve exam-1 --time-limit 0", "--time-limit"),
        ("solve exam-1 --output x.txt", ".json or .csv"),
        ("bench --set paper", "offline"),
        ("bench --set papers", "did you mean 'paper'"),
        (f"bench --check {ROOT}/data/baselines/paper.json", "offline"),
        ("bench exam-1 --jobs 0", "--jobs"),
        ("bench exam-1 --resume", "--output FILE.json"),
        ("bench brandy --output absent/r.json", "no folder absent"),
        ("bench brandy --plot p.gif", ".png, .svg or .pdf"),
        ("report absent.json", "cannot read absent.json"),
        ("convert exam-1 out.mat", ".mps or .lp"),
        ("fetch afiro", "offline"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(arguments, cause, pfmtrlp):
    done = pfmtrlp(*arguments.split())
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


def test_a_missing_extra_says_how_to_install_it(pfmtrlp, monkeypatch):
    monkeypatch.setattr(registry.Solver, "installed", property(lambda self: not self.extra))
    monkeypatch.setattr(running, "find_spec", lambda name: None)
    assert 'pip install ".[peers]"' in pfmtrlp("bench", "exam-1", "--solver", "piqp").err
    assert 'pip install ".[cluster]"' in pfmtrlp("bench", "exam-1", "--scheduler", "unused").err


def test_without_netlib_bench_says_so_and_runs_builtin(pfmtrlp):
    done = pfmtrlp("bench", "--noise", 1e-5, "--solver", "linprog", "--solver", "pfmtrlp-plus")
    assert (done.code, "pfmtrlp fetch" in done.err) == (0, True)
    assert done.out.startswith("Set builtin, noise 1e-05")
    assert (done.out.count("Failed"), "10/10" in done.out) == (20, True)


def test_bench_takes_a_folder_and_saves_what_it_prints(pfmtrlp):
    Path("models").mkdir()
    for model in (EXAMPLE, PLAIN):
        shutil.copy(model, "models")
    done = pfmtrlp("bench", "models", "--noise", 1e-5, "--seeds", 2, "--json", "--output", "r.json")
    assert done.json == json.loads(Path("r.json").read_text())
    assert done.json.keys() >= {"format_version", "environment", "settings", "runs"}
    solvers = ["pfmtrlp", "linprog", "pathfollow", "pfmtrlp-plus"]
    expected = [(seed, solver) for seed in (0, 1) for _ in range(2) for solver in solvers]
    assert [(run["seed"], run["solver"]) for run in done.json["runs"]] == expected


def test_content_decides_what_in_a_folder_is_a_model(pfmtrlp):
    Path("models").mkdir()
    for name, data in {"a.txt": PLAIN.read_bytes(), "empty": b"", "notes.md": b"Hello"}.items():
        Path("models", name).write_bytes(data)
    done = pfmtrlp("bench", "models", "--solver", "linprog", "--seeds", 2, "--json")
    assert [run["problem"] for run in done.json["runs"]] == ["a.txt"]
    assert all(word in done.err for word in ("empty", "notes.md", "--seeds"))


def test_a_namesake_of_a_netlib_problem_is_not_taken_for_it(pfmtrlp):
    Path("brandy.mps").write_bytes(PLAIN.read_bytes())
    done = pfmtrlp("bench", "brandy.mps", "--solver", "pfmtrlp", "--vs-paper")
    assert "lp_brandy" not in done.out
    assert "no figures" in done.out


def test_indented_sections_are_named_as_the_cause(pfmtrlp):
    Path("m.mps").write_text("".join(f"  {line}" for line in PLAIN.read_text().splitlines(True)))
    done = pfmtrlp("solve", "m.mps")
    assert (done.code, "column 1" in done.err) == (2, True)


def test_the_solver_in_the_docs_works_by_name_and_by_entry_point(pfmtrlp, tmp_path, monkeypatch):
    page = (ROOT / "docs/own-solver.md").read_text()
    Path("mysolver.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    (info := tmp_path / "mine-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[pfmtrlp.solvers]\nsimplex = mysolver:solve\n")
    monkeypatch.syspath_prepend(tmp_path)
    done = pfmtrlp("bench", PLAIN, "--solver", "mysolver:solve", "--solver", "simplex", "--json")
    assert [run["verified"] for run in done.json["runs"]] == [True, True]


def test_info_and_list(pfmtrlp):
    facts = pfmtrlp("info", "transport-20", "--json").json
    assert (facts["rows"], facts["columns"], facts["rank"]) == (20, 96, 19)
    assert "redundant rows: 1" in pfmtrlp("info", EXAMPLE).out
    listed = pfmtrlp("list").out
    assert "not on disk (18): brandy" in listed
    assert all(name in listed for name in registry.BUILT_IN)


@pytest.mark.parametrize("command", cli.commands)
def test_each_help_has_an_example(command, pfmtrlp):
    assert re.search(rf"Examples?:\n +pfmtrlp {command}", pfmtrlp(command, "--help").out)


def test_help_imports_neither_numpy_nor_scipy():
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "bench", "--help"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "click" in done.stderr
    assert not re.search("numpy|scipy", done.stderr)


def test_version_and_completion(pfmtrlp, monkeypatch):
    assert pfmtrlp("--version").out == f"pfmtrlp {__version__}\n"
    monkeypatch.setenv("_PFMTRLP_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", "pfmtrlp bench --set ken")
    monkeypatch.setenv("COMP_CWORD", "3")
    assert pfmtrlp().out == "plain,kennington\n"


def test_no_color_keeps_the_mark(pfmtrlp, monkeypatch):
    stored, red = ROOT / "tests/bench/format-1.json", "\x1b[31m"
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert red in pfmtrlp("report", stored).out
    monkeypatch.setenv("NO_COLOR", "1")
    plain = pfmtrlp("report", stored).out
    assert (red in plain, "2.37E-03*" in plain) == (False, True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_error():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, "solve", PLAIN], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "solve", PLAIN], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.parametrize("command", ["solve", "bench"])
def test_the_error_of_a_closed_pipe_on_windows_is_none_either(command):
    program = """import errno, io
class Closed(io.FileIO):
    def write(self, data): raise OSError(errno.EINVAL, "Invalid argument")
io.FileIO = Closed
from pfmtrlp_cli.cli.main import main
main()"""
    arguments = [command, "exam-1", "--solver", "linprog", "--output", "saved.csv"]
    done = subprocess.run([COMMAND[0], "-c", program, *arguments], capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"")
    assert "optimal" in Path("saved.csv").read_text()


def test_list_gives_json(pfmtrlp):
    listed = pfmtrlp("list", "--json").json
    states = {p["name"]: p["state"] for each in listed["sets"] for p in each["problems"]}
    assert (states["exam-1"], states["afiro"]) == ("generated", "not on disk")
    assert [solver["name"] for solver in listed["solvers"]] == list(registry.BUILT_IN)


@pytest.mark.parametrize("command", ["solve", "bench"])
@pytest.mark.parametrize("source", ["def solve(*_):\n    1 / 0\n", "pass\n1 / 0\n"])
def test_verbose_shows_where_the_users_solver_failed(command, source, pfmtrlp):
    Path("faulty.py").write_text(source)
    arguments = command, "exam-1", "--solver", "./faulty.py:solve"
    assert "Traceback" not in pfmtrlp(*arguments).err
    assert 'faulty.py", line 2' in pfmtrlp(*arguments, "-v").err
