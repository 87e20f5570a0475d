"""Real answers, written by the solvers themselves."""

import subprocess
from dataclasses import replace
from functools import partial
from pathlib import Path

import highspy

from pfmtrlp_cli.formats.mps_writer import to_mps
from tests.support import program

# Its optimum is 33/7, and 59 if maximised. The objective is not the first row, and SPARE is free.
MODEL = """NAME model FREE
ROWS
 L cap
 N cost
 G a_very_long_row_name[1,2]
 N SPARE
 E bal
 L rng
COLUMNS
 x cost 1 cap 3
 x bal 1 SPARE 2
 x rng 1
 long_column_name(3) cost -2 cap 7
 long_column_name(3) a_very_long_row_name[1,2] 1
 =z cost 1 bal 3
 =z rng -1
 17 cost -1 cap 1
 w cost 5 cap 1
RHS
 r cap 20 a_very_long_row_name[1,2] 1
 r bal 1 rng 4
 r cost -10
RANGES
 r rng 3
BOUNDS
 FR b =z
 UP b 17 2
ENDATA
"""
ANSWER = Path("answer")


def model_file(problem):
    """Without the sense, which each solver is told apart. FREE tells Clp the format."""
    text = to_mps(replace(problem, maximize=False, name="model"))
    Path("model.mps").write_text(text.replace("NAME model", "NAME model FREE", 1))
    return "model.mps"


def by_highs(style, model, maximize, **options):
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    highs.readModel(model)
    if maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.run()
    if style is None:
        highs.writeBasis(str(ANSWER))
    else:
        highs.writeSolution(str(ANSWER), style)
    return ANSWER


def by_glpsol(options, model, maximize):
    return _run("glpsol", "--freemps", model, *options, *["--max"] * maximize, "-w")


def by_clp(options, model, maximize):
    return _run("clp", model, *["-maximize"] * maximize, "-solve", *options)


def _run(name, *arguments):
    ANSWER.unlink(missing_ok=True)
    subprocess.run([program(name), *arguments, ANSWER], check=True, capture_output=True)
    return ANSWER


WRITERS = {
    "highs raw": partial(by_highs, 0),
    "highs pretty": partial(by_highs, 1),
    "highs as glpsol": partial(by_highs, 2),
    "highs sparse": partial(by_highs, 4),
    "highs basis": partial(by_highs, None),
    "highs interior": partial(by_highs, 0, solver="ipm", run_crossover="off", presolve="off"),
    "glpsol": partial(by_glpsol, ["--nopresol"]),
    "glpsol interior": partial(by_glpsol, ["--interior"]),
    "clp": partial(by_clp, ["-solution"]),
    "clp all": partial(by_clp, ["-printingOptions", "all", "-solution"]),
    "clp basis": partial(by_clp, ["-basisOut"]),
}
WITHOUT_PRICES = "highs sparse", "clp"
WITH_BASIS = "highs raw", "highs pretty", "highs as glpsol", "highs basis", "glpsol", "clp basis"
