"""Each stamp of a series gets what `solve` gives for that stamp alone."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.readings_table import from_mapping
from pfmtrlp_cli.model.series import Meters
from pfmtrlp_cli.series.fit import fit
from pfmtrlp_cli.verify.stamps import verify_stamps
from tests.series.plants import PLANT, SIGMAS, TRUTH, export, model, network, noisy
from tests.support import equations


def assert_as_alone(problem, readings, sigmas):
    stamps = lp.reconcile(problem, export(readings), measured=sigmas).stamps
    for k, stamp in enumerate(stamps):
        alone = lp.solve(problem, measured={n: (readings[n][k], sigmas[n]) for n in readings})
        assert stamp.status == alone.status
        assert stamp.chi_square == pytest.approx(alone.chi_square, rel=1e-6, abs=1e-9)
        if not alone.success:
            assert set(stamp.values.values()) == {None}
            continue
        for name, reading in alone.readings.items():
            assert stamp.values[name] == pytest.approx(
                reading.repaired, abs=1e-4 * reading.sigma + 1e-9
            )
        for name, value in zip(problem.column_names, alone.x, strict=True):
            assert stamp.values[name] in (None, pytest.approx(value, rel=1e-6, abs=1e-4))
        assert stamp.suspects == alone.suspects
        if alone.chi_square:
            assert stamp.p_value == pytest.approx(alone.p_value, rel=1e-4)
            assert {n for n in problem.column_names if stamp.values[n] is None} == set(
                alone.unobservable
            )
            for name, reading in alone.readings.items():
                assert stamp.sigmas[name] == pytest.approx(
                    reading.repaired_sigma, rel=1e-5, abs=1e-7
                )
    return stamps


@pytest.mark.parametrize("sigmas", [SIGMAS, dict.fromkeys(SIGMAS, "2%"), SIGMAS | {"F04": 0}])
def test_gaps_and_gross_errors(sigmas):
    readings = noisy(1, 8, gaps=0.15)
    readings["F07"][3] = 35
    readings["F05"][4], readings["F02"][4] = 52, 150
    readings["F09"][5] = 650
    stamps = assert_as_alone(model(), readings, sigmas)
    assert stamps[5].suspects[0] == "F09"


@pytest.mark.parametrize(
    ("seed", "metered", "spread"), [(0, 1, 1), (1, 0.7, 1), (2, 0.4, 1), (2, 0.5, 5)]
)
def test_idle_and_full_pipes(seed, metered, spread):
    problem, truth, sigmas = network(seed, 12, metered, 0.3, spread)
    readings, faulty = noisy(seed, 6, truth, sigmas), list(truth)[3]
    readings[faulty][:4] += 6 * sigmas[faulty]
    assert_as_alone(problem, readings, sigmas)


def test_a_model_with_many_unmeasured_columns_on_their_bounds():
    rng = np.random.default_rng(0)
    A = rng.normal(size=(30, 60)) * (rng.random((30, 60)) < 0.15)
    x = rng.uniform(1, 5, 60) * (rng.random(60) < 0.4)
    problem = equations(A, A @ x, np.zeros(60))
    truth = dict(zip(problem.column_names[:15], x, strict=False))
    sigmas = dict.fromkeys(truth, 0.1)
    assert_as_alone(problem, noisy(0, 4, truth, sigmas), sigmas)


def test_bounds_on_pipes_that_cannot_be_observed():
    problem = model(PLANT.replace("end", "bounds\n U12 <= 20\n U13 <= 25\nend"))
    stamps = assert_as_alone(problem, noisy(2, 10), SIGMAS)
    assert max(stamp.values["F05"] for stamp in stamps) == pytest.approx(45, abs=1e-9)
    assert {stamp.values["U12"] for stamp in stamps} == {None, 20}


def test_the_pipes_behind_a_shut_one_are_known_to_be_shut():
    truth = TRUTH | {"F01": 55, "F02": 85, "F03": 35, "F05": -1, "F14": -1}
    stamps = assert_as_alone(model(), noisy(0, 6, truth), SIGMAS)
    assert 0 in {stamp.values["U12"] for stamp in stamps}


def test_measured_rows_and_inequalities():
    problem = model(
        "min\n 0 a\nst\n A: a = 1\n B: b = 1\n S: a + b = 2\n C: a - b <= 1\n D: b <= 6\nend"
    )
    truth, sigmas = {"A": 7, "B": 6, "S": 13, "C": 1}, dict.fromkeys("ABSC", 0.3)
    assert_as_alone(problem, noisy(3, 12, truth, sigmas, gaps=0.15), sigmas)


def test_readings_that_fit_are_optimal():
    readings = {name: np.array([flow, 1.1 * flow]) for name, flow in TRUTH.items()}
    assert [s.status for s in assert_as_alone(model(), readings, SIGMAS)] == ["optimal"] * 2


@pytest.mark.parametrize("wild", [-9999, 1e19, 1e-300])
@pytest.mark.parametrize("sigmas", [SIGMAS, dict.fromkeys(SIGMAS, "2%")])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_wild_reading_spoils_only_its_own_stamp(wild, sigmas):
    readings = noisy(4, 9, gaps=0)
    before = lp.reconcile(model(), export(readings), measured=sigmas).stamps
    readings["F03"][4] = wild
    after = lp.reconcile(model(), export(readings), measured=sigmas)
    assert not after.stamps[4].status.is_solved
    assert not after.suspects
    for k in (0, 3, 5, 8):
        assert after.stamps[k].values == pytest.approx(before[k].values)
        assert after.stamps[k].sigmas == pytest.approx(before[k].sigmas)


def test_a_stamp_that_breaks_the_factor_of_its_batch_is_singled_out(monkeypatch):
    monkeypatch.setattr("pfmtrlp_cli.model.series.LEAST_SIGMA", 0.0)
    readings = noisy(1, 6, gaps=0)
    for values in readings.values():
        values[3] *= 1e-300
    result = lp.reconcile(model(), export(readings), measured=dict.fromkeys(SIGMAS, "2%"))
    assert [s.time for s in result.stamps if s.status.is_solved] == list("01245")
    assert result.meters["F01"].stamps == 5


def test_a_stamp_without_readings_has_no_values():
    readings = {name: np.array([np.nan, flow]) for name, flow in TRUTH.items()}
    with Path(export(readings)).open("a") as file:
        file.write("2" + ",Bad" * len(TRUTH))
    with pytest.warns(UserWarning, match="no reading at all, and so no test, in 2 stamps"):
        stamps = lp.reconcile(model(), "export.csv", measured=SIGMAS).stamps
    assert [set(stamp.values.values()) == {None} for stamp in stamps] == [True, False, True]


def test_zeros_with_a_sigma_in_percent_are_exact():
    readings = {name: np.array([0.0, flow]) for name, flow in TRUTH.items()}
    readings["F05"][1] = 0
    readings["F14"][1], sigmas = 0, dict.fromkeys(SIGMAS, "2%")
    with pytest.warns(UserWarning, match="16 readings"):
        shut, broken = lp.reconcile(model(), export(readings), measured=sigmas).stamps
    assert (shut.status, shut.values["F02"], shut.sigmas["F02"]) == ("optimal", 0, 0)
    assert broken.status == "infeasible"
    assert "a zero counts as exact, at F05, F14" in broken.message


def test_a_model_in_conflict_solves_no_stamp():
    problem = model(PLANT.replace("end", "bounds\n F05 >= 50\n F14 <= 40\nend"))
    stamps = lp.reconcile(problem, export(noisy(5, 3)), measured=SIGMAS).stamps
    assert {(stamp.status, stamp.chi_square) for stamp in stamps} == {("infeasible", None)}


def test_the_verifier_refuses_a_missed_balance_a_crossed_bound_and_a_needless_move():
    values = np.column_stack(list(noisy(6, 5, gaps=0).values()))
    problem = model()
    stack = Meters(problem, from_mapping(SIGMAS), None).stack(values)
    point, y = fit(stack)
    u12, u13 = (stack.A.shape[0] + problem.column_names.index(n) for n in ("U12", "U13"))
    point[1, u12] += 1e-7
    point[2, [u12, u13]] += [30, -30]
    point[3, u12] = np.nan
    other = replace(stack, sigma=stack.sigma * np.linspace(1, 1.01, len(SIGMAS)))
    other_point, other_y = fit(other)
    point[4], y[4] = other_point[4], other_y[4]
    y[4, stack.rows] *= (other.sigma[4] / stack.sigma[4]) ** 2
    assert verify_stamps(stack, point, y).tolist() == [True, False, False, False, False]
