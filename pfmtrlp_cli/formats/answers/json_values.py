"""JSON that somebody else wrote, and the numbers in it."""

import json
import math
from collections import Counter
from typing import Any

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.formats.answers.lines import as_real
from pfmtrlp_cli.formats.text import Text


def json_object(text: Text) -> dict[str, Any]:
    """Every number in it is a float."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise ValueError(f"{quoted(key)} is given twice")
        return record

    try:
        return dict(json.loads(text.data, object_pairs_hook=without_repeats, parse_int=float))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{text.source}: invalid JSON ({error}); is it cut off?") from error


def real_of(value: object, label: str, source: str) -> float:
    """Strict JSON has null for a number that is not finite, and some writers quote numbers."""
    if value is None or value == "":
        return math.nan
    number = as_real(value) if isinstance(value, str) else value
    if not isinstance(number, float):
        raise InputError(f"{source}: {label} is {quoted(str(value))}, which is not a number")
    return number


def count_of(value: object) -> int:
    """Zero unless it is a count."""
    number = as_real(value) if isinstance(value, str) else value
    return int(number) if isinstance(number, float) and 0 <= number < math.inf else 0
