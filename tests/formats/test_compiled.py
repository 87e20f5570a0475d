"""The compiled readers at their edges. `make sanitize` runs these under AddressSanitizer."""

import contextlib
import random
import signal
import sys

import numpy as np
import pytest

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.reader import parse
from pfmtrlp_cli.formats.text_lines import Lines
from tests.formats.damage import mutated
from tests.support import CASES, assert_same_model

SAMPLES = {
    "free": sorted(CASES.glob("*.mps")),
    "fixed": [CASES / "names_with_spaces.mps"],
    "lp": sorted((CASES.parent / "lp_cases").glob("*.lp")),
}
BLANKS = [c for c in map(chr, range(0x3001)) if c.isspace() and c not in "\r\n"]


def read(text):
    return parse(text if isinstance(text, bytes) else text.encode(), "model", "model")


def as_mps(names, numbers, blank=" "):
    columns = "".join(f"{blank}{name}{blank}r{blank}1\n" for name in names)
    bounds = "".join(f" LO b {name} {x}\n" for name, x in zip(names, numbers, strict=True))
    return f"ROWS\n N o\n L r\nCOLUMNS\n{columns}BOUNDS\n{bounds}ENDATA"


def as_lp(names, numbers, blank=" "):
    terms = "".join(f"+{blank}{name}{blank}\n" for name in names)
    bounds = "".join(f"{name} >= {x}\n" for name, x in zip(names, numbers, strict=True))
    return f"min\nst\nr: {terms} <= 0\nbounds\n{bounds}end"


both_formats = pytest.mark.parametrize("written", [as_mps, as_lp])


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_mutated_file_gives_a_model_or_our_error(kind):
    rng, samples = random.Random(kind), [path.read_bytes() for path in SAMPLES[kind]]
    for _ in range(1500):
        with contextlib.suppress(InputError):
            read(mutated(rng.choice(samples), rng)).A.check_format()


def test_so_does_one_whose_names_may_hold_signs():
    rng, samples = random.Random(0), [path.read_bytes() for path in SAMPLES["lp"]]
    for _ in range(1500):
        with contextlib.suppress(InputError):
            read(b"\\ SCIP STATISTICS\n" + mutated(rng.choice(samples), rng))


@pytest.mark.parametrize("kind", SAMPLES)
def test_a_text_may_end_anywhere(kind):
    data = SAMPLES[kind][0].read_bytes()
    for end in range(len(data)):
        with contextlib.suppress(InputError):
            read(data[:end])


@both_formats
def test_numbers_are_rounded_as_python_rounds_them(written):
    rng = random.Random(0)
    numbers = ["-0", "9007199254740993", "18446744073709551617e-9", "1e-22", "1e-23", "5e-324"]
    numbers += ["1e-18446744073709551617", "0." + "0" * 400 + "1e400", "+.5", "5.E+0001"]
    for _ in range(5000):
        digits = "".join(rng.choices("0123456789", k=rng.randint(1, 21)))
        point = rng.randint(0, len(digits))
        number = f"{rng.choice('+-')}{digits[:point]}.{digits[point:]}"
        numbers.append(number + rng.choice(["", f"e{rng.randint(-30, 25)}"]))
    numbers = [number for number in numbers if abs(float(number)) < 1e20]
    problem = read(written([f"x{k}" for k in range(len(numbers))], numbers))
    assert problem.lower.tobytes() == np.array([float(number) for number in numbers]).tobytes()


@both_formats
def test_names_of_any_length_stay_apart(written):
    names = [letter * size for size in range(1, 300) for letter in "xé"] + ["x" * 60_000]
    problem = read(written(names, range(len(names))))
    assert problem.column_names == tuple(names)
    assert problem.lower.tolist() == list(range(len(names)))


@both_formats
@pytest.mark.parametrize("blank", BLANKS)
def test_any_blank_separates_words(written, blank):
    assert_same_model(read(written("xà", [1, 2], blank)), read(written("xà", [1, 2])))


def test_the_limit_on_a_line_counts_characters(monkeypatch):
    monkeypatch.setenv("PFMTRLP_MAX_LINE_LENGTH", "3")
    lines = Lines("ééé\nabcd".encode(), "model")
    assert next(lines) == (1, "ééé\n")
    with pytest.raises(InputError, match="model:2: the line's length"):
        next(lines)


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_a_signal_is_noticed_between_lines():
    lines, count = Lines(b"\n" * 10**7, "model"), 10**7
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
        with pytest.raises(KeyboardInterrupt):
            max(lines)  # runs no Python code, which would notice the signal by itself
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
    assert lines.number < count
