"""Pooled stamps name the faulty meters, and no others."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from tests.series.plants import PLANT, SIGMAS, TRUTH, export, model, network, noisy


def pooled(readings, problem=None, sigmas=SIGMAS):
    return lp.reconcile(problem or model(), export(readings), measured=sigmas)


def test_good_meters_are_seldom_named():
    problem = model()
    results = [pooled(noisy(seed, 60), problem) for seed in range(20)]
    assert sum(bool(result.suspects) for result in results) <= 1
    z = [meter.z for result in results for meter in result.meters.values() if meter.z is not None]
    assert np.std(z) == pytest.approx(1, abs=0.12)


def test_a_bound_that_binds_half_of_the_time_is_no_bias():
    problem = model(PLANT.replace("end", "bounds\n F07 <= 30\n F16 <= 8\nend"))
    result = pooled(noisy(0, 800), problem)
    assert not result.suspects
    assert result.meters["F16"].z is None


def test_sigmas_in_percent_of_the_reading_are_no_bias():
    sigmas = {name: 0.08 * flow for name, flow in TRUTH.items()}
    assert not pooled(noisy(0, 2000, sigmas=sigmas), sigmas=dict.fromkeys(TRUTH, "8%")).suspects


def test_a_steady_bias_has_its_size():
    readings = noisy(1, 400)
    readings["F04"] -= 0.7
    result = pooled(readings)
    (fault,) = result.faults
    assert (fault.names, fault.kind, fault.since, fault.until) == (("F04",), "bias", "0", "399")
    assert fault.size == result.meters["F04"].bias == pytest.approx(-0.7, abs=0.15)
    assert result.meters["F04"].stamps == np.isfinite(readings["F04"]).sum()


@pytest.mark.parametrize(("first", "last"), [(0, 3), (-2, 2.5), (0, 9)])
def test_a_drift_is_named_alone_even_if_its_mean_is_zero(first, last):
    readings = noisy(2, 1200)
    readings["F07"] += 0.6 * np.linspace(first, last, 1200)
    (fault,) = pooled(readings).faults
    assert (fault.names, fault.kind, fault.until) == (("F07",), "drift", "1199")
    assert fault.size == pytest.approx(0.6 * last, rel=0.15)


@pytest.mark.parametrize(("one", "other"), [("F07", "F03"), ("F04", "F07"), ("F02", "F09")])
def test_two_faulty_meters_are_both_named(one, other):
    readings = noisy(3, 500)
    readings[one] += 2 * SIGMAS[one]
    readings[other] -= 1.5 * SIGMAS[other]
    result = pooled(readings)
    assert set(result.suspects) >= {one, other}
    assert len(result.faults) == 2
    assert result.meters[one].bias == pytest.approx(2 * SIGMAS[one], rel=0.2)
    assert result.meters[other].bias == pytest.approx(-1.5 * SIGMAS[other], rel=0.2)


def test_meters_that_cannot_be_told_apart_are_named_together():
    truth, sigmas = {"F05": 45, "F14": 45}, {"F05": 0.9, "F14": 0.3}
    readings = noisy(5, 300, truth, sigmas, gaps=0)
    readings["F14"] += 1
    assert [fault.names for fault in pooled(readings, sigmas=sigmas).faults] == [("F05", "F14")]


def test_a_meter_that_makes_stamps_infeasible_is_named():
    readings = noisy(6, 100, gaps=0)
    readings["F06"][40:60] = 0
    result = pooled(readings)
    (fault,) = result.faults
    assert (fault.names, fault.kind, fault.since, fault.until) == (("F06",), "gross", "40", "59")
    assert fault.size == pytest.approx(-35, abs=1)
    assert (result.meters["F06"].refused, result.meters["F06"].stamps) == (20, 80)


@pytest.mark.parametrize("dead", [["F07"], ["F07", "F18"], ["F05", "F14"]])
@pytest.mark.filterwarnings("ignore:a percentage of zero")
def test_dead_meters_with_sigmas_in_percent_are_named_alone(dead):
    readings, sigmas = noisy(1, 6, gaps=0), dict.fromkeys(TRUTH, "2%")
    for name in dead:
        readings[name][2:] = 0, 1e-9, 1e-4, 0.01
    problem = model()
    result = pooled(readings, problem, sigmas)
    sizes = {fault.names: fault.size for fault in result.faults}
    assert sizes == {(name,): pytest.approx(-TRUTH[name], rel=0.1) for name in dead}
    for k in range(2, 6):
        alone = lp.solve(problem, measured={name: (readings[name][k], "2%") for name in TRUTH})
        assert sorted(result.stamps[k].suspects) == sorted(alone.suspects) == dead


def test_a_dead_meter_is_found_among_the_zeros_of_idle_pipes():
    problem, truth, _ = network(11, 10, metered=1, idle=0.25)
    measured = {name: (flow, "2%") for name, flow in truth.items()} | {"C22": (0, "2%")}
    assert sum(flow == 0 for flow in truth.values()) > 8
    assert "C22" in lp.solve(problem, measured=measured, max_sigmas=1e6).suspect_groups[0].names


def test_the_zeros_of_a_shut_line_do_not_take_the_blame_for_another_meter():
    truth = TRUTH | {"F01": 55, "F02": 85, "F03": 35, "F05": 0, "F14": 0}
    readings = noisy(0, 5, truth, {name: 0.02 * flow for name, flow in truth.items()}, gaps=0)
    readings["F09"] *= 2
    with pytest.warns(UserWarning, match="percentage of zero"):
        assert pooled(readings, sigmas=dict.fromkeys(TRUTH, "2%")).suspects == ["F09"]


def test_faults_among_hundreds_of_meters():
    problem, truth, sigmas = network(7, 150, metered=1, idle=0)
    readings = noisy(7, 150, truth, sigmas)
    faulty = sorted(truth, key=truth.get)[-60::20]
    for name in faulty:
        readings[name][50:] += 4 * sigmas[name]
    result = pooled(readings, problem, sigmas)
    assert set(faulty) <= set(result.suspects)
    assert len(result.faults) == 3
