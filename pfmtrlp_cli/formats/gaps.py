"""The words that spreadsheets, data frames and process historians write where a reading lacks."""

import re

_WORDS = re.compile(
    "bad.*|nan|na|nat|null|none|missing|gap|empty|unknown|invalid|err(or)?"
    "|value|div0|num|ref|nv"  # a spreadsheet's errors
    "|no(data|value|sample|result)|not(available|connect(ed)?)|(calc|comm)?fail(ed)?"
    "|(io|scan)?timeout|scanoff|offline|outofserv(ice)?|shutdown|intfshut|ptcreated|configure"
    "|unitdown|(over|under)range|questionable|uncertain|stale"
)
_MARKS = re.compile("[-?\N{EN DASH}\N{EM DASH}]+")
_PUNCTUATION = re.compile(r"[\W_]+")


def is_gap(cell: str) -> bool:
    """In any case, and with any punctuation: `#N/A`, `I/O Timeout`, `Bad Input`, `---`.

    What a blank cell means is for the caller to say.
    """
    letters = _PUNCTUATION.sub("", cell).lower()
    return bool(_WORDS.fullmatch(letters) or _MARKS.fullmatch(cell.strip()))
