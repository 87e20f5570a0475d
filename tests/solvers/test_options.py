from pathlib import Path

import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.solvers.registry import base_name, find_solver, heading_of
from pfmtrlp_cli.solvers.spec import Spec, relative_to, split_solvers


def test_values_get_their_types_and_the_label_stays_text():
    spec = Spec.parse("a[1]/f.py:g[n=3, t=1e-8,on=True,word=off,list='1,2',at=b.py:c,label=1e-8]")
    assert (spec.base, spec.label) == ("a[1]/f.py:g", "1e-8")
    expected = {"n": 3, "t": 1e-8, "on": True, "word": "off", "list": "1,2", "at": "b.py:c"}
    assert spec.options == expected


def test_commas_in_brackets_do_not_split():
    assert split_solvers("a[b=1,c=2], d,") == ["a[b=1,c=2]", "d"]


def test_a_studys_file_is_found_from_the_working_folder():
    assert relative_to("./f.py:g[a=1]", Path("study").absolute()) == "./study/f.py:g[a=1]"
    assert relative_to("module:g", Path("study")) == "module:g"


@pytest.mark.parametrize(
    ("text", "crossover", "heading"),
    [
        ("pfmtrlp-plus", True, "PFMTRLP+ (crossover)"),
        ("pfmtrlp-plus[crossover=true]", False, "PFMTRLP+ (crossover)"),
        ("pfmtrlp-plus[crossover=false]", True, "PFMTRLP+ (no crossover)"),
        ("highs[solver=ipm,presolve=off]", True, "HiGHS (solver=ipm, presolve=off)"),
        ("highs[solver=ipm,label=My IPX]", False, "My IPX"),
        ("torn[", False, "torn["),
    ],
)
def test_headings(text, crossover, heading):
    assert heading_of(text, crossover) == heading


def test_the_name_is_the_whole_text():
    solver = find_solver("HiGHS[label=IPX]")
    assert (solver.name, base_name(solver.name)) == ("highs[label=IPX]", "highs")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pfmtrlp-plus[crosover=true]", "did you mean 'crossover'"),
        ("pfmtrlp-plus[crossover=maybe]", "crossover must be true or false"),
        ("pfmtrlp[crossover=true]", "unknown option 'crossover'; it takes tol"),
        ("linprog[tol=-1]", "tol must be a positive number"),
        ("linprog[tol=true]", "tol must be a number"),
        ("linprog[max_iter=1.5]", "max_iter must be a positive integer"),
        ("linprog[tol=1,tol=2]", "the option tol twice"),
        ("linprog[tol]", "is not key=value"),
        ("linprog[tol=]", "is not key=value"),
        ("linprog[tol=1", "NAME[key=value,...]"),
        ("highs[presolv=off]", "did you mean 'presolve'"),
        ("highs[solver=magic]", "refuses solver=magic"),
        ("clarabel[nonsense=1]", "unknown option 'nonsense'"),
        ("piqp[rho_init=big]", "rho_init cannot be big"),
        ("./absent.py:solve", "there is no file"),
        ("./absent.py", "name the function too"),
    ],
)
def test_a_mistake_is_refused_before_anything_runs(text, cause, pfmtrlp):
    done = pfmtrlp("bench", "exam-1", "--solver", "linprog", "--solver", text)
    assert (done.code, done.out) == (2, "")
    assert cause in done.err


@pytest.mark.parametrize(
    ("plain", "varied"),
    [
        ("highs", "highs[solver=ipm,presolve=off]"),
        ("pathfollow", "pathfollow[tol=1e-2]"),
        ("clarabel", "clarabel[max_step_fraction=0.5]"),
        ("piqp", "piqp[tau=0.5]"),
    ],
)
def test_an_option_reaches_the_solver(plain, varied):
    problem = lp.read("exam-3")
    assert lp.solve(problem, plain).iterations != lp.solve(problem, varied).iterations


def test_one_solver_stands_in_a_table_several_times(pfmtrlp):
    names = ["pfmtrlp-plus", "pfmtrlp-plus[crossover=true]", "pfmtrlp-plus[max_iter=2,label=Two]"]
    runs = pfmtrlp("bench", "exam-9", *(f"--solver={n}" for n in names), "--json").json["runs"]
    assert [run["solver"] for run in runs] == names
    assert [run["crossover_iterations"] is not None for run in runs] == [False, True, False]
    assert [run["status"] for run in runs] == ["optimal", "optimal", "iteration_limit"]
