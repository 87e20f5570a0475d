import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.bench.isolated import attempt_here
from pfmtrlp_cli.problems.instances import Instance
from pfmtrlp_cli.solvers.attempt import Task
from pfmtrlp_cli.solvers.command import Command
from pfmtrlp_cli.solvers.registry import find_solver
from tests.solvers.test_every_solver import MODEL
from tests.support import COMMAND, equations, is_gone, program, wait_until

PROGRAMS = {"glpk": "glpsol", "clp": "clp"}
VARIANTS = [
    *("glpk", "glpk[method=dual,presolve=false]", "glpk[method=interior]", "glpk[method=exact]"),
    *("clp", "clp[method=barrier]", "clp[method=primal,presolve=off,scale=off,tol=1e-9]"),
]
SLEEPER = "import os, time; open('pid', 'w').write(f'{os.getpid()} '); time.sleep(600)"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")


def real(solver):
    program(PROGRAMS[solver.partition("[")[0]])
    return solver


def script(code, *more):
    Path("script.py").write_text(code)
    return Command("mine", (sys.executable, "script.py", "{model}", "{answer}", *more), Path.cwd())


def run(command, options="", problem=MODEL):
    return attempt_here(
        Task(Instance(problem), f"mine{options}", lp.Settings(), commands=(command,))
    )


def sleepers_pid():
    wait_until(lambda: Path("pid").exists() and Path("pid").read_text().endswith(" "))
    return int(Path("pid").read_text())


@pytest.mark.parametrize("solver", VARIANTS)
def test_x_and_y_come_in_the_users_terms(solver):
    awkward = replace(
        MODEL,
        A=np.vstack([np.ones(4), MODEL.A.toarray()]),
        row_lower=[-np.inf, *MODEL.row_lower],
        row_upper=[np.inf, *MODEL.row_upper],
        row_names=("free row", "a very long name of a row", "RHS", "é"),
    )
    result = lp.solve(awkward, real(solver))
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(12)
    np.testing.assert_allclose(result.y, [0, 2, 0.5, 0], atol=1e-6)


@pytest.mark.parametrize("solver", PROGRAMS)
def test_no_digits_are_lost_and_iterations_are_counted(solver):
    problem = lp.read("transport-20")
    result = lp.solve(problem, real(solver))
    assert result.objective == pytest.approx(lp.solve(problem, "highs").objective, rel=1e-11)
    assert result.kkt_error < 1e-9
    assert result.iterations > 5


@pytest.mark.parametrize("solver", PROGRAMS)
@pytest.mark.parametrize("maximize", [False, True])
def test_a_right_verdict_gets_its_certificate(solver, maximize):
    c = np.array([1.0, 1, 1]) * (1 if maximize else -1)
    for status, A in (
        ("infeasible", [[1, 2, 3], [3, 2, 1]]),
        ("unbounded", [[1, -2, 3], [1, 1, -9]]),
    ):
        result = lp.solve(equations(A, [1, 9], c, maximize=maximize), real(solver))
        assert (result.status, result.verified) == (status, True)


def test_clp_obeys_the_iteration_limit():
    assert lp.solve(lp.read("exam-3"), real("clp"), max_iter=2).status == "iteration_limit"


@pytest.mark.parametrize("text", ["glpk[tol=1e-9]", "glpk[method=magic]", "clp[pricing=on]"])
def test_what_a_program_cannot_do_is_refused(text):
    with pytest.raises(lp.InputError, match=r"unknown option|must be one of"):
        find_solver(real(text)).check_available()


def test_a_missing_program_is_named(pfmtrlp, monkeypatch):
    monkeypatch.setenv("PATH", "")
    done = pfmtrlp("bench", "exam-1", "--solver", "glpk")
    assert (done.code, "needs the program glpsol" in done.err) == (2, True)
    assert "not installed (program 'clp')" in pfmtrlp("list").out


@pytest.mark.parametrize(
    "line",
    [
        "glpsol --freemps {model} --interior -w {answer}",
        "clp {model} -solve -printingOptions all -solution {answer}",
        "clp {model} -solve -basisOut {answer}",
    ],
)
def test_any_answer_that_verify_reads_will_do(line):
    program(line.split()[0])
    outcome = run(Command("mine", tuple(line.split()), Path.cwd()), problem=lp.read("transport-20"))
    assert (outcome.verdict.verified, outcome.solution.iterations) == (True, None)


def test_an_answer_may_have_a_suffix_and_count_its_iterations():
    line = *COMMAND, "solve", "{model}", "--output", "{answer}.json"
    outcome = run(Command("mine", line, Path.cwd()))
    assert (outcome.verdict.verified, outcome.solution.iterations is None) == (True, False)


def test_a_false_answer_has_no_evidence():
    zeros = [f"{kind} {k + 1} 0 0" for kind, count in (("i", 3), ("j", 4)) for k in range(count)]
    text = "\n".join(["s ipt 3 4 o 0", *zeros, "e o f\n"])
    outcome = run(script(f"import sys; open(sys.argv[2], 'w').write({text!r})"))
    assert (outcome.solution.status, outcome.verdict.verified) == ("optimal", False)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (
            "raise SystemExit('no licence')",
            "code 1, and it wrote no answer; its last words: no lic",
        ),
        ("import sys; print('done'); open(sys.argv[2], 'w').write('?')", "can be read.*: done"),
        pytest.param("import os; os.kill(os.getpid(), 9)", "died of signal 9", marks=posix),
    ],
)
def test_a_failure_is_an_error_with_the_last_words(code, words):
    outcome = run(script(code))
    assert outcome.solution.status == "error"
    assert re.search(words, outcome.message)


def test_options_fill_placeholders_and_no_shell_reads_them():
    command = script("import sys; print(sys.argv[3:])", "--tol={tol}", "{word}", "$HOME;*")
    assert "['--tol=0.5', 'a b', '$HOME;*']" in run(command, "[tol=0.5,word=a b]").message
    with pytest.raises(lp.InputError, match="unknown option 'other'"):
        run(command, "[other=1]")
    with pytest.raises(lp.InputError, match=r"nothing fills \{tol\}"):
        run(command)


def test_a_command_needs_both_files_and_its_program():
    with pytest.raises(lp.InputError, match=r"lacks \{answer\}"):
        Command("mine", ("cat", "{model}"), Path.cwd())
    absent = Command("mine", ("./absent", "{model}", "{answer}"), Path.cwd())
    with pytest.raises(lp.InputError, match="no executable file"):
        find_solver("mine", [absent]).check_available()


@posix
def test_the_programs_time_and_memory_count_and_not_ours():
    code = "import time\nheld = b'x' * {}\nwhile time.process_time() < 0.3: pass"
    small, large = run(script(code.format(1))), run(script(code.format(10**8)))
    assert small.cpu_time >= 0.3
    assert small.peak_memory < 4e7 < 1e8 < large.peak_memory


def test_the_time_limit_ends_the_program():
    assert run(script(SLEEPER), "[time_limit=2]").solution.status == "time_limit"
    assert is_gone(sleepers_pid())


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_the_program_ends_with_the_benchmark(name, monkeypatch, tmp_path):
    Path("glpsol").write_text(f"#!{sys.executable}\nimport sys\nif sys.argv[2:]: exec({SLEEPER!r})")
    Path("glpsol").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with subprocess.Popen([*COMMAND, "bench", "exam-1", "--solver", "glpk"]) as bench:
        pid = sleepers_pid()
        bench.send_signal(getattr(signal, name))
    wait_until(lambda: is_gone(pid) and not list(tmp_path.glob("pfmtrlp-*/model.mps")))


def test_the_version_follows_the_script_and_its_imports():
    versions = set()
    for code, helper in ("import helper", "a = 1"), ("import helper", "a = 2"), ("", "a = 2"):
        Path("helper.py").write_text(helper)
        versions.add(find_solver("mine", [script(code)]).version())
    assert len(versions) == 3


@pytest.mark.parametrize("solver", PROGRAMS)
def test_a_built_in_program_is_graded_on_its_own_numbers(solver, monkeypatch):
    monkeypatch.setattr("pfmtrlp_cli.solvers.programs.solver.judge", pytest.fail)
    result = lp.solve(lp.read("transport-20"), real(solver))
    assert (result.verified, result.message) == (True, "")


def test_the_summary_says_who_is_graded_on_restored_digits(pfmtrlp):
    words = [program("glpsol"), "--freemps", "{model}", "-w"]
    Path("s.toml").write_text(f"[commands.text]\nrun = {[*words, '{answer}']}")
    done = pfmtrlp("bench", "exam-2", "--study", "s.toml", "--solver", "text", "--solver", "glpk")
    assert "the answer or its basis: text (1)." in " ".join(done.out.split())
