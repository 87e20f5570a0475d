"""The grades of evidence for an answer. docs/accuracy.md states their rules."""

from enum import StrEnum


class Evidence(StrEnum):
    EXACT = "exact"
    PRECISE = "precise"
    TOLERANCE = "tolerance"


def printed(evidence: Evidence | None) -> str:
    return _WORDS[evidence]


_WORDS = {
    Evidence.EXACT: "proven",
    Evidence.PRECISE: "verified",
    Evidence.TOLERANCE: "within tolerance",
    None: "not verified",
}
