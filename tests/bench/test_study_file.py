"""Where the options of `bench` come from: the command line, a study file and a baseline."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.support import COMMAND, PLAIN

STUDY = """
problems = ["models/plain.mps", "exam-1"]
solver = ["pfmtrlp-plus", "linprog"]
reference = "linprog"
noise = [0, 1e-5]
noise-model = "two-sided"
seed = 3
seeds = 2
max_iter = 90
crossover = true
output = "results.json"
max-slowdown = 2
"""


@pytest.fixture
def study():
    Path("paper/models").mkdir(parents=True)
    shutil.copy(PLAIN, "paper/models")
    Path("paper/study.toml").write_text(STUDY)
    return "bench", "--study", "paper/study.toml"


def baseline(**changes):
    results = json.loads(Path(__file__).with_name("format-1.json").read_text())
    run = results["runs"][0] | {"problem": "exam-1"} | changes.pop("run", {})
    Path("base.json").write_text(json.dumps(results | {"runs": [run], "settings": changes}))
    return "bench", "--check", "base.json"


def test_a_study_runs_and_its_results_are_a_plan_of_their_own(study, pfmtrlp):
    first = pfmtrlp(*study, "--json").json
    expected = {"problems": ["plain", "exam-1"], "noise": [0, 1e-5], "noise_model": "two-sided"}
    expected |= {"seed": 3, "seeds": 2, "max_iter": 90, "crossover": True, "reference": "linprog"}
    assert expected.items() <= first["settings"].items()
    again = pfmtrlp("bench", "--check", "paper/results.json", "--json")
    assert (again.code, again.json["settings"]) == (0, first["settings"])
    assert again.json["check"]["compared"] == 12
    stored = Path("paper/results.json").read_bytes()
    part = "exam-1", "--noise", 0, "--subset", "--max-slowdown", 1e6
    assert pfmtrlp(*study, *part, "--check", "paper/results.json").code == 0
    assert Path("paper/results.json").read_bytes() == stored
    Path("paper/models/plain.mps").unlink()
    assert "which is not here" in pfmtrlp("bench", "--check", "paper/results.json").err


def test_the_command_line_overrides_a_study(study, pfmtrlp):
    typed = "exam-2", "--solver", "pfmtrlp-plus", "--noise", 0, "--seed", 0, "--no-crossover"
    done = pfmtrlp(*study, *typed, "--json")
    expected = {"problems": ["exam-2"], "solvers": ["pfmtrlp-plus"], "noise": [0], "seed": 0}
    expected |= {"crossover": False, "reference": None, "max_iter": 90}
    assert expected.items() <= done.json["settings"].items()


def test_a_study_finds_its_own_code_and_data(pfmtrlp):
    Path("paper/data").mkdir(parents=True)
    shutil.copy(PLAIN, "paper/data/mill.mps")
    Path("paper/mine.py").write_text("from pfmtrlp_cli.solvers.plus.solver import solve\n")
    Path("paper/program.py").write_text(
        "import subprocess, sys\n"
        "answer = open(sys.argv[2], 'w')\n"
        f"subprocess.run({COMMAND} + ['solve', sys.argv[1], '--json'], stdout=answer)"
    )
    Path("paper/s.toml").write_text(
        'problems = "mill"\ndata-dir = "data"\nsolver = ["./mine.py:solve", "it"]\n'
        f"[commands.it]\nrun = {json.dumps([sys.executable, 'program.py', '{model}', '{answer}'])}"
    )
    runs = pfmtrlp("bench", "--study", "paper/s.toml", "--json").json["runs"]
    assert [run["objective"] for run in runs] == pytest.approx([17, 17])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('solvers = ["linprog"]', "unknown key 'solvers'; did you mean 'solver'?"),
        ("[command.mine]", "did you mean 'commands'?"),
        ('study = "s.toml"', "unknown key 'study'"),
        ('noise = "1e-5"', "'noise': expected a number or a list of such, not the text '1e-5'"),
        ("tol = [1e-4, 1e-8]", "'tol': expected a number, not a list"),
        ("tol = nan", "not a finite number"),
        ("seeds = 2.5", "expected a whole number, not 2.5"),
        ("seeds = true", "expected a whole number, not true"),
        ("seeds = 0", "'seeds': 0 is not in the range"),
        ("crossover = 1", "expected true or false"),
        ("solver = []", "not an empty list"),
        ('noise-on = "x"', "'x' is not one of"),
        ('data-dir = "nowhere"', "does not exist"),
        ("max-iter = 1\nmax_iter = 2", "'max-iter' is given twice"),
        ("solver = linprog", "not valid TOML: Invalid value (at line 1"),
        ("", "is empty"),
        ("commands = 1", "must be [commands.NAME] tables"),
        ('[commands.mine]\nrun = "glpsol {model}"', "needs a list of words"),
        ('[commands.mine]\nrun = ["glpsol"]', "{model}"),
        ("[commands.mine]\nnoise = 1", "above the first [commands.NAME]"),
        ("[commands.linprog]", "a built-in solver has that name"),
    ],
)
def test_a_fault_in_a_study_is_named(text, words, pfmtrlp):
    Path("s.toml").write_text(text)
    done = pfmtrlp("bench", "--study", "s.toml")
    assert (done.code, "s.toml" in done.err) == (2, True)
    assert words in done.err


@pytest.mark.parametrize(
    "solver",
    ["planted:solve", "./planted.py:solve", "it", "linprog,planted:solve", "highs[log_file=ran]"],
)
def test_a_baseline_cannot_name_code_to_run(solver, pfmtrlp):
    Path("planted.py").write_text("open('ran', 'w').close()")
    command = [sys.executable, "planted.py", "{model}", "{answer}"]
    done = pfmtrlp(*baseline(run={"solver": solver}, commands={"it": command}))
    assert (done.code, "If you trust it" in done.err, Path("ran").exists()) == (2, True, False)


def test_a_baseline_cannot_name_files_to_write(pfmtrlp):
    assert pfmtrlp(*baseline(output="ran.md", scheduler=5)).code == 1
    assert not Path("ran.md").exists()


def test_a_solver_that_is_typed_runs_on_the_baselines_plan(pfmtrlp):
    solver = "pfmtrlp_cli.solvers.plus.solver:solve"
    done = pfmtrlp(*baseline(run={"solver": solver}, tol=1e-7), "--solver", solver, "--json")
    assert (len(done.json["runs"]), done.json["settings"]["tol"]) == (1, 1e-7)


def test_a_damaged_plan_is_refused(pfmtrlp):
    assert "base.json: 'tol': expected a number" in pfmtrlp(*baseline(tol="small")).err


@pytest.mark.parametrize("release", ["97dd12b", "f365371"])
def test_the_plan_of_an_earlier_release_is_followed(release, pfmtrlp):
    path = Path(__file__).with_name(f"stored-by-{release}.json")
    check = pfmtrlp("bench", "--check", path, "--json").json["check"]
    assert check["compared"] == 8
    assert not [found for found in check["regressions"] if found["change"] == "missing"]


def test_a_repeated_option_warns(pfmtrlp):
    done = pfmtrlp("bench", "exam-1", "--solver", "linprog", "--tol", 1e-4, "--tol=1e-8")
    assert "--tol is given 2 times, and only the last, 1e-8, counts" in done.err
    assert (done.code, "pfmtrlp-plus[tol=" in done.err) == (0, True)
