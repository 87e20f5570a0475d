import math

import pytest

from pfmtrlp_cli.core.time_step import TimeStep


@pytest.mark.parametrize(
    ("rho", "interior", "dt", "accepted"),
    [
        (1.0, True, 2.0, True),
        (0.75, True, 2.0, True),
        (1.25, True, 2.0, True),
        (0.74, True, 1.0, True),
        (1.75, True, 1.0, True),
        (0.24, True, 0.5, True),
        (1.76, True, 0.5, True),
        (1e-7, True, 0.5, False),
        (math.nan, True, 0.5, False),
        (1.0, False, 0.5, False),
    ],
)
def test_the_papers_rule(rho, interior, dt, accepted):
    step = TimeStep(dt=1.0)
    assert (step.judge(rho, interior), step.dt) == (accepted, dt)


def test_the_paper_starts_at_0_9():
    assert TimeStep().fraction == 0.9 / 1.9
