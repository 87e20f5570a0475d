"""A packed file built from the format's description, with what NETLIB's own files lack."""

from pfmtrlp_cli.formats.packed import check_digit

DIGITS = [chr(code) for code in range(33, 127) if chr(code) not in ":\\"]


def index(value):
    return DIGITS[23 + value]


def integer(value):
    return DIGITS[46 + 17 + abs(value) + 23 * (value < 0)]


BODY = [
    DIGITS[46 + 0] + DIGITS[50 - 1] + DIGITS[25],  # the table holds 25e-1
    "NCOST",
    "LR",
    index(0) + "X",
    index(1) + integer(1) + index(2) + index(1) + index(0) + "Y",
    index(2) + integer(-3) + index(0) + "Z",
    index(2) + integer(1),
    ":an extension",
    index(0) + "RHS",
    index(2) + integer(5),
    index(0) + "RNG",
    index(2) + integer(2),
    index(0) + "BND",
    index(4) + index(1) + index(5) + index(2) + index(1) + index(2) + integer(4),
    index(6) + index(3),
]
MPS = b"""NAME
ROWS
 N COST
 L R
COLUMNS
 X COST 1 R 2.5
 Y R -3
 Z R 1
RHS
 RHS R 5
RANGES
 RNG R 2
BOUNDS
 FR BND X
 MI BND Y
 UP BND Y 4
 PL BND Z
ENDATA
"""


def packed(body=BODY):
    header = ["NAME TINY", " 2 3 2 4 1 1 1 1", " 1 4 1"]
    return "\n".join([*header, *body, " " + "".join(map(check_digit, body)), ""]).encode()
