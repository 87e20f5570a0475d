"""`solve --measured`, on the README's example."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from pfmtrlp_cli.formats.readings_table import from_mapping
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.report.readings import describe_readings
from pfmtrlp_cli.solvers.readings.solver import solve as repair
from tests.support import ROOT, equations

MODEL, TABLE = ROOT / "data/examples/waterworks.mps", ROOT / "data/examples/waterworks.csv"
SOLVE = "solve", MODEL, "--measured", TABLE


def test_the_readme_shows_what_is_printed(pfmtrlp):
    shown = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    finished = pfmtrlp(*SOLVE)
    assert finished.code == 0
    assert "Suspect: NORTH." in shown
    assert set(shown.splitlines()) - {"..."} <= set(finished.out.splitlines())


@pytest.mark.parametrize("options", [(), ("--time-limit", 60)], ids=["here", "in a worker"])
def test_json_has_the_diagnosis(pfmtrlp, options):
    record = pfmtrlp(*SOLVE, "--json", *options).json
    assert (record["suspects"], record["degrees_of_freedom"]) == (["NORTH"], 4)
    assert record["chi_square_lower_bound"] == pytest.approx(record["chi_square"])
    assert record["p_value"] < 0.01
    north = record["readings"]["NORTH"]
    assert (north["kind"], north["reading"], north["sigma"]) == (
        "column",
        33.9,
        pytest.approx(0.678),
    )
    assert north["repaired"] == pytest.approx(record["x"]["NORTH"])
    assert north["sigmas"] == pytest.approx((north["repaired"] - 33.9) / 0.678)
    assert (len(record["y"]), record["row_shift"]) == (record["rows"], {})


def test_the_files_have_it_too(pfmtrlp):
    assert pfmtrlp(*SOLVE, "--output", "out.csv", "--plot", "shifts.svg").code == 0
    with Path("out.csv").open() as file:
        values = {(row["kind"], row["name"]): row["value"] for row in csv.DictReader(file)}
    assert float(values["suspect", "NORTH"]) == pytest.approx(25.6, abs=0.1)
    assert float(values["repaired", "MILL"]) == pytest.approx(float(values["x", "MILL"]))
    assert "NORTH (suspect)" in Path("shifts.svg").read_text("utf-8")


def test_a_shift_past_the_limit_fails_by_name(pfmtrlp):
    finished = pfmtrlp(*SOLVE, "--max-sigmas", 3)
    assert finished.code == 1
    assert "infeasible (verified)" in finished.out
    assert "more than 3 sigmas: NORTH by -4.57" in finished.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", MODEL, "--plot", "p.png"), "--plot needs --measured"),
        (("solve", MODEL, "--max-sigmas", 3), "--max-sigmas needs --measured"),
        ((*SOLVE, "--max-shift", 1), "takes the place"),
        ((*SOLVE, "--noise", 1), "--noise"),
        ((*SOLVE, "--output", TABLE), "also reads it"),
        ((*SOLVE, "--plot", "p.gif"), ".png"),
    ],
)
def test_bad_usage(pfmtrlp, arguments, message):
    finished = pfmtrlp(*arguments)
    assert finished.code == 2
    assert message in finished.err


def test_every_output_says_what_is_known_and_what_binds(pfmtrlp):
    rows = "A: feed - main - side = 0\nB: main - left - right = 0\nC: spur - tap = 0"
    Path("m.lp").write_text(f"min\n0 feed\nst\n{rows}\nbounds\nfeed <= 10\nend\n")
    Path("m.csv").write_text("name,value,sigma\nfeed,11,0.2\nside,3,0.5\nspur,4,0.1\ntap,Bad,\n")
    solve = "solve", "m.lp", "--measured", "m.csv"
    out = pfmtrlp(*solve, "--output", "out.csv", "--plot", "p.svg").out
    for text in (
        "It reads beyond the model's bound feed <= 10",
        "Unchecked: side, spur.",
        "left   unobservable (the objective chose",
        "main   7 ± 0.5, inferred",
    ):
        assert text in out
    record = pfmtrlp(*solve, "--json").json
    assert record["binding"] == [{"kind": "column", "name": "feed", "relation": "<=", "value": 10}]
    assert record["unobservable"] == ["left", "right"]
    assert record["inferred"]["tap"] == pytest.approx({"value": 4, "sigma": 0.1})
    feed, spur = record["readings"]["feed"], record["readings"]["spur"]
    assert (feed["repaired_sigma"], feed["checked"], spur["checked"]) == (0, True, False)
    lines = set(Path("out.csv").read_text().splitlines())
    assert {"unobservable,left,", "checked,spur,0", "binding_column_upper,feed,10.0"} <= lines
    assert "7 ± 0.5, inferred" in Path("p.svg").read_text("utf-8")


def test_a_long_table_shows_only_the_readings_that_moved():
    A = np.eye(1, 30) - np.eye(1, 30, 1)
    problem, measured = equations(A, [0], [0] * 30), {"C1": (6, 1), "C*": (5, 1)}
    readings = Readings.of(problem, from_mapping(measured), None)
    lines = list(describe_readings(repair(readings, Settings()).diagnosis))
    assert sorted(line.split()[0] for line in lines[2:5]) == ["C1", "C2", "and"]
    assert "and 28 more" in lines[4]
