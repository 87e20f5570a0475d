from hypothesis import strategies as st

_PIECES = [b"", b" ", b"\n", b"\n ", b"-", b"$", b"*", b"'MARKER'", b"1e999", b"1e20", b"nan"]
_PIECES += [b"\nRANGES\n", b"\nBOUNDS\n", b"\nRHS\n", b"\nOBJSENSE\n", b"\nOBJNAME\n", b" N "]
_PIECES += [
    b"<=",
    b":",
    b"+",
    b"inf",
    b"(",
    b"[",
    b"\\",
    b" free",
    b"\nbin\n",
    b"\nend\n",
    b"\nst\n",
]
_SYMBOLS = [symbol.encode() for symbol in "\0\x1a\t\r\xa0\u3000é😀≤²).,;/=>e0"]


@st.composite
def damaged(draw, data):
    """`data` with a few spans replaced by noise, by words of the formats or by its own text."""
    for _ in range(draw(st.integers(1, 3))):
        start, source = draw(st.integers(0, len(data))), draw(st.integers(0, len(data)))
        pieces = st.sampled_from([*_PIECES, data[source : source + 30]]) | st.binary(max_size=3)
        data = data[:start] + draw(pieces) + data[start + draw(st.integers(0, 12)) :]
    return data


def mutated(data, rng):
    """The same from a seeded generator, which is quick enough for thousands of files."""
    for _ in range(rng.randint(1, 3)):
        start, source = rng.randint(0, len(data)), rng.randint(0, len(data))
        piece = rng.choice(rng.choice([_PIECES, _SYMBOLS, [data[source : source + 30]]]))
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 2, 12]) :]
    return data
