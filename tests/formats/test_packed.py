import contextlib

import pytest
from hypothesis import given, settings

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse
from pfmtrlp_cli.model.problem import Problem
from tests.formats.damage import damaged
from tests.formats.packing import BODY, MPS, packed
from tests.support import assert_same_model


def test_ranges_and_the_bounds_without_a_value():
    assert_same_model(parse(packed(), "p", "p"), parse(MPS, "m", "m"))


def test_a_changed_line_fails_its_check_digit():
    with pytest.raises(InputError, match=r"p:6: .*check digit"):
        parse(packed().replace(b"\nLR\n", b"\nGR\n"), "p", "p")


@settings(max_examples=400)
@given(
    damaged(packed())
    | damaged("\n".join(BODY).encode()).map(lambda b: packed(b.decode("latin-1").split("\n")))
)
def test_damage_with_or_without_valid_check_lines_gives_a_model_or_our_error(data):
    with contextlib.suppress(InputError):
        assert isinstance(parse(data, "p", "p"), Problem)
