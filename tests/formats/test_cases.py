import csv
import re

import pytest
import swiglpk as glpk

from tests.support import CASES

with (CASES / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_quirk_gives_its_result(case, pfmtrlp):
    done = pfmtrlp("solve", CASES / case["file"], "--json")
    if case["expect"] == "refuse":
        assert (done.code, done.out) == (2, "")
        assert re.search(rf"{case['file']}:\d+: ", done.err)
        return
    assert (done.json["status"], done.json["verified"]) == (case["expect"], True)
    assert done.code == (case["expect"] != "optimal")
    assert bool(done.json["warnings"]) == ("warning:" in done.err) == (case["warns"] == "yes")
    if case["objective"]:
        assert done.json["objective"] == pytest.approx(float(case["objective"]), abs=1e-6)


def test_a_sense_that_glpk_may_have_dropped_is_warned_of(pfmtrlp, tmp_path):
    model = glpk.glp_create_prob()
    glpk.glp_read_lp(model, None, str(CASES.parent / "lp_cases/optlang-flux.lp"))
    glpk.glp_write_mps(model, glpk.GLP_MPS_FILE, None, str(tmp_path / "flux.mps"))
    assert "--maximize" in pfmtrlp("solve", "flux.mps", "--json").json["warnings"][0]
    run = pfmtrlp("solve", "flux.mps", "--json", "--maximize").json
    assert (run["objective"], run["warnings"]) == (pytest.approx(19 / 11), [])
