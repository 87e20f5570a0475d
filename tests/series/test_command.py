"""`pfmtrlp reconcile` as a user runs it."""

import csv
import json
import re
from pathlib import Path

import pytest

from pfmtrlp_cli.base.files import writing_atomically
from tests.support import ROOT

MODEL, EXPORT, SIGMAS = (
    ROOT / f"data/examples/waterworks{end}" for end in (".mps", "-export.csv", ".csv")
)
COMMAND = "reconcile", MODEL, EXPORT, "--measured", SIGMAS


def test_the_manual_shows_what_is_printed(pfmtrlp):
    ran = pfmtrlp(*COMMAND)
    assert (ran.code, ran.err.count("warning")) == (0, 1)
    assert ran.out in (ROOT / "docs/repair.md").read_text("utf-8")


def test_the_files_agree_with_the_json(pfmtrlp):
    ran = pfmtrlp(*COMMAND, "--json", "--output", "a.csv", "--output", "a.json", "--plot", "a.svg")
    assert ran.json == json.loads(Path("a.json").read_text())
    assert ran.json["suspects"] == ["SOUTH"]
    assert ran.json["meters"]["NORTH"]["stamps"] == 61
    assert "SOUTH: z" in Path("a.svg").read_text("utf-8")
    with Path("a.csv").open(newline="") as file:
        for line, stamp in zip(csv.DictReader(file), ran.json["stamps"], strict=True):
            assert (line["time"], line["status"]) == (stamp["time"], stamp["status"])
            assert (line["WELL"], stamp["values"]["WELL"]) == ("", None)
            assert float(line["NORTH"]) == pytest.approx(stamp["values"]["NORTH"])
            assert float(line["NORTH sigma"]) == pytest.approx(stamp["sigmas"]["NORTH"])
            assert float(line["p_value"]) == pytest.approx(stamp["p_value"])


def test_an_unsolved_stamp_is_shown_and_sets_the_exit_code(pfmtrlp):
    Path("e.csv").write_text(re.sub(r"(?<=05 Mar 2026,)[\d.]+", "99", EXPORT.read_text()))
    ran = pfmtrlp("reconcile", MODEL, "e.csv", "--measured", SIGMAS)
    assert ran.code == 1
    assert "05 Mar 2026: infeasible, the repair moves readings" in ran.out
    assert pfmtrlp("reconcile", MODEL, "e.csv", "--measured", SIGMAS, "--max-sigmas", 99).code == 0


def test_a_pattern_gives_the_sigmas_and_one_refused_stamp_can_be_drawn(pfmtrlp):
    Path("s.csv").write_text("name,sigma,kind\n*TH,1%,column\nMILL,1%\n")
    Path("e.csv").write_text("time,SOUTH,MILL\nnoon,10,20\n")
    ran = pfmtrlp("reconcile", MODEL, "e.csv", "--measured", "s.csv", "--plot", "a.svg")
    assert ran.code == 1
    assert "no reading of NORTH" in ran.err
    assert "No solved stamp checks any meter" in ran.out
    assert Path("a.svg").exists()


@pytest.mark.parametrize("output", ["a.txt", EXPORT, "nowhere/a.csv"])
def test_a_bad_output_is_refused(pfmtrlp, output):
    ran = pfmtrlp(*COMMAND, "--output", output)
    assert (ran.code, ran.out) == (2, "")
    assert "cannot write" in ran.err


def test_an_interrupted_write_leaves_the_old_file():
    Path("a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), writing_atomically(Path("a.csv")) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.csv", "old")]
