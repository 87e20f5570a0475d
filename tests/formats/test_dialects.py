"""What Gurobi, SCIP and PuLP write that the formats' usual rules would misread."""

import numpy as np
import pytest

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse


def read(text):
    return parse(text.encode(), "model", "model")


def test_lazy_rows_are_rows():
    problem = read("ROWS\n N o\n G a\nLAZYCONS\n L b\nCOLUMNS\n x a 1 b 2\nRHS\n b 4\nENDATA")
    assert problem.A.toarray().tolist() == [[1], [2]]
    assert problem.row_upper.tolist() == [np.inf, 4]
