"""The noise models, against NumPy's own draws, and what is stored of them."""

import numpy as np
import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.noise import add_noise, noise_norm
from pfmtrlp_cli.model.noise_kind import MODELS, TARGETS, NoiseKind
from pfmtrlp_cli.problems.generated import generate
from tests.support import PLAIN, assert_same_model, given_to_highs

LEVEL, SEED = 1e-3, 7
BENCH = "bench", "exam-1", "--solver", "pfmtrlp-plus", "--noise", LEVEL, "--seed", SEED
GAUSSIAN = "--noise-model", "gaussian", "--noise-on", "A", "--noise-on", "c"


def parts(problem):
    return {"b": problem.row_lower, "c": problem.c, "A": problem.A.toarray()}


@pytest.mark.parametrize("model", MODELS)
def test_b_gets_the_documented_draws(model):
    clean, random = generate("exam-1"), np.random.default_rng(SEED)
    b = clean.row_lower
    moves = {
        "uniform": lambda: random.uniform(0, LEVEL, len(b)),
        "two-sided": lambda: random.uniform(-LEVEL, LEVEL, len(b)),
        "gaussian": lambda: random.normal(0, LEVEL, len(b)),
        "relative": lambda: b * random.uniform(-LEVEL, LEVEL, len(b)),
    }[model]()
    noisy = add_noise(clean, LEVEL, SEED, NoiseKind(model))
    np.testing.assert_allclose([noisy.row_lower - b, noisy.row_upper - b], [moves] * 2, atol=1e-14)
    assert noise_norm(clean, LEVEL, SEED, NoiseKind(model)) == pytest.approx(np.linalg.norm(moves))


@pytest.mark.parametrize("target", TARGETS)
def test_a_target_is_disturbed_alone_and_as_it_is_among_others(target):
    clean = generate("transport-20")
    alone = parts(add_noise(clean, LEVEL, SEED, NoiseKind("gaussian", (target,))))
    among = parts(add_noise(clean, LEVEL, SEED, NoiseKind("gaussian", TARGETS)))
    for name, values in parts(clean).items():
        np.testing.assert_array_equal(alone[name], among[name] if name == target else values)
        assert (among[name] != values).any()
    np.testing.assert_array_equal(among["A"] != 0, parts(clean)["A"] != 0)


def test_solve_convert_and_bench_see_the_same_problem(pfmtrlp):
    noise = "--noise", LEVEL, "--seed", SEED, *GAUSSIAN
    pfmtrlp("convert", PLAIN, "noisy.mps", *noise)
    noisy = lp.read("noisy.mps")
    kind = NoiseKind("gaussian", ("c", "A"))
    assert_same_model(noisy, add_noise(lp.read(PLAIN), LEVEL, SEED, kind))
    (highs := given_to_highs(noisy)).run()
    optimum = highs.getObjectiveValue()
    benched = pfmtrlp("bench", PLAIN, "--solver", "linprog", *noise, "--json").json["runs"][0]
    for run in (benched, pfmtrlp("solve", PLAIN, *noise, "--json").json):
        assert run["objective"] == pytest.approx(optimum)
        assert run["objective_error"] == pytest.approx(abs(optimum - 17) / 18, rel=1e-4)
        assert (run["noise_kind"], run["noise_norm"]) == ("gaussian on c and A", 0)


def test_resume_matches_the_kind_of_noise(pfmtrlp):
    saving = *BENCH, "--output", "r.json", "--resume", "--json"
    stored = pfmtrlp(*saving, *GAUSSIAN).json["settings"]
    assert (stored["noise_model"], stored["noise_on"]) == ("gaussian", ["c", "A"])
    assert "Resuming: 1 of 1" in pfmtrlp(*saving, "--noise-on", "c", *GAUSSIAN).err
    assert "Resuming: 0 of 1" in pfmtrlp(*saving, "--noise-on", "b", *GAUSSIAN).err
    assert "Resuming: 0 of 1" in pfmtrlp(*saving, *GAUSSIAN[2:], "--noise-on", "b").err
    assert "cannot merge" in pfmtrlp("report", "r.json", "r.json.bak").err


def test_relative_noise_is_not_a_percentage(pfmtrlp):
    done = pfmtrlp("solve", PLAIN, "--noise", 5, "--noise-model", "relative")
    assert (done.code, "0.05 means ±5%" in done.err) == (2, True)
