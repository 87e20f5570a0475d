"""Windows's process clock, simulated."""

import time

import pytest

from pfmtrlp_cli.base.clock import Timer

TICK = 1 / 64


@pytest.mark.parametrize("start", [0.0, 0.3 * TICK, 0.99 * TICK])
@pytest.mark.parametrize(("busy", "idle"), [(0.002, 0), (0.02, 0), (1.0, 0), (0.1, 5.0)])
def test_a_coarse_clock_times_a_short_solve_and_leaves_out_a_long_wait(
    monkeypatch, start, busy, idle
):
    now = {"cpu": 0.0, "wall": 0.0}

    def wall_clock():
        now.update({name: value + 1e-5 for name, value in now.items()})
        return now["wall"]

    monkeypatch.setattr(time, "perf_counter", wall_clock)
    monkeypatch.setattr(time, "process_time", lambda: now["cpu"] // TICK * TICK)
    Timer()
    now["cpu"] += start
    timer = Timer()
    now.update(cpu=now["cpu"] + busy, wall=now["wall"] + busy + idle)
    assert timer.seconds()[0] == pytest.approx(busy, abs=2 * TICK if idle else 1e-4)
