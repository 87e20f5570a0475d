"""The whole answer: on the screen, in files and in Python."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.mps_writer import to_mps
from tests.interfaces.models import mixed
from tests.support import given_to_highs


@pytest.mark.parametrize("seed", range(6))
def test_activities_reduced_costs_and_the_basis_are_those_of_highs(seed):
    problem = mixed(seed)
    result, highs = lp.solve(problem), given_to_highs(problem)
    highs.run()
    np.testing.assert_allclose(result.row_activity, highs.getSolution().row_value, atol=1e-9)
    np.testing.assert_allclose(result.reduced_cost, highs.getSolution().col_dual, atol=1e-9)
    theirs = [s.name[1:].lower() for s in highs.getBasis().row_status + highs.getBasis().col_status]
    expected = np.where(problem.is_fixed, "fixed", theirs).tolist()
    assert [*result.basis.rows, *result.basis.columns] == expected
    assert lp.solve(problem, crossover=False).basis is None


def test_a_long_answer_shows_its_largest_values_and_where_the_rest_are(pfmtrlp):
    done = pfmtrlp("solve", "transport-20", "--output", "a.json", "--output", "a.csv")
    x = pfmtrlp("solve", "transport-20", "--json").json["x"]
    assert f"  {max(x, key=x.get)} " in done.out
    assert f"and {np.count_nonzero(list(x.values())) - 10} more\n" in done.out
    assert "--output" in done.out
    kinds = {row["kind"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())}
    assert kinds >= {"x", "y", "row_activity", "reduced_cost", "basic_column", "basic_row"}
    assert '"basis": {' in Path("a.json").read_text()


def test_a_terminal_escape_in_a_name_stays_out_of_csv(pfmtrlp):
    text = to_mps(replace(mixed(0), column_names=tuple("Qbcdefg")))
    Path("model.mps").write_text(text.replace("Q", "\x1b[31mred"))
    pfmtrlp("solve", "model.mps", "--output", "a.csv")
    assert "x,\\x1b[31mred," in Path("a.csv").read_text()
