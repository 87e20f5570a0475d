from dataclasses import replace

import pytest

import pfmtrlp_cli as lp
from tests.solvers.test_every_solver import MODEL
from tests.support import assert_same_model, read_by_highs


@pytest.mark.filterwarnings("ignore:GLPK")
def test_a_model_reads_back_exactly():
    lp.write(MODEL, "model.mps")
    assert_same_model(read_by_highs("model.mps"), MODEL)
    lp.write(MODEL, "model.mps.xz")
    assert_same_model(lp.read("model.mps.xz"), MODEL)


@pytest.mark.filterwarnings("ignore:GLPK")
def test_what_a_format_cannot_say_is_a_warning():
    with pytest.warns(UserWarning, match="OBJSENSE.*glpk=True"):
        lp.write(MODEL, "model.mps")
    with pytest.warns(UserWarning, match="no ranges"):
        lp.write(MODEL, "model.lp")
    with pytest.warns(UserWarning, match="names"):
        lp.write(replace(MODEL, row_names=("a b", "c", "d")), "model.mps")
    with pytest.warns(UserWarning, match="negated"):
        lp.write(MODEL, "model.mps", glpk=True)
    assert lp.solve(lp.read("model.mps")).objective == pytest.approx(-12)


@pytest.mark.parametrize(
    "arguments", [("a.mps", MODEL), (MODEL, 3), (MODEL, "a.json"), (MODEL, "."), (MODEL, "no/a.lp")]
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(lp.InputError):
        lp.write(*arguments)
