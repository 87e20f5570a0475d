"""Ceilings on what an input may cost. Each is an environment variable with a default."""

import os
from dataclasses import dataclass

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.base.memory import usable_memory


@dataclass(frozen=True)
class Limit:
    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        if not text:
            return self.default
        try:
            value = int(float(text))
        except (ValueError, OverflowError):
            value = 0
        if value <= 0:
            raise InputError(f"{self.variable} must be a positive number, not {quoted(text)}")
        return value

    def refusal(self, what: str) -> str:
        """The message for `what`, which went past this limit."""
        return f"{what} exceeds the limit of {self.value:,} {self.unit}; raise {self.variable}"


# The largest NETLIB problem, osa-60, is about 50 MB of MPS text.
FILE_BYTES = Limit("PFMTRLP_MAX_FILE_BYTES", 2**30, "bytes")
# An MPS line holds three names and two numbers.
LINE_LENGTH = Limit("PFMTRLP_MAX_LINE_LENGTH", 2**16, "characters")
# A small archive can hold hours of comment lines. No model has this much more of them than data.
COMMENT_BYTES = Limit("PFMTRLP_MAX_COMMENT_BYTES", 2**23, "bytes")
# osa-60 has 1.4 million nonzeros.
PACKED_COUNT = Limit("PFMTRLP_MAX_PACKED_COUNT", 10**8, "items")
# Dense QR on a matrix this large already takes minutes for each iteration.
DENSE_BYTES = Limit("PFMTRLP_MAX_DENSE_BYTES", 2**33, "bytes")
# The factor of the Newton system, with the copies of its matrix.
FACTOR_BYTES = Limit("PFMTRLP_MAX_FACTOR_BYTES", usable_memory(), "bytes")
# A block of 5,800 × 5,800, whose rank takes a few seconds.
RANK_BYTES = Limit("PFMTRLP_MAX_RANK_BYTES", 2**28, "bytes")
# A static file that has not begun to arrive by then is quicker to get from the next source.
DOWNLOAD_SILENCE = Limit("PFMTRLP_TIMEOUT", 10, "seconds")
# Long enough for a cluster to start a worker again.
CLUSTER_SILENCE = Limit("PFMTRLP_CLUSTER_TIMEOUT", 60, "seconds")
