"""The conflicts of an infeasible model, for a person and as JSON."""

from collections.abc import Iterator

from pfmtrlp_cli.model.conflicts import Conflict, Conflicts
from pfmtrlp_cli.report.listing import aligned

_CONFLICTS_SHOWN = 10
# The members of a lone conflict that are shown, and those of each among several.
_SHOWN_ALONE, _SHOWN_AMONG_SEVERAL = 20, 8
_STALLED = "It stalled on rounding errors, so more time would not help."
_OUT_OF_TIME = "A longer --time-limit lets it go on."


def describe_conflicts(conflicts: Conflicts) -> Iterator[str]:
    found = conflicts.found
    for number, conflict in enumerate(found[:_CONFLICTS_SHOWN], 1):
        title = f"Conflict {number} of {len(found)}. " if len(found) > 1 else ""
        yield f"\n{title}These cannot all hold, and miss by {conflict.amount:.6g}:"
        yield from _members(conflict, _SHOWN_AMONG_SEVERAL if title else _SHOWN_ALONE)
    if len(found) > _CONFLICTS_SHOWN:
        yield f"\n--json has the other {len(found) - _CONFLICTS_SHOWN} conflicts too."
    if conflicts.is_complete is False:
        what = "more conflicts" if found else "the rows that conflict"
        why = _STALLED if conflicts.has_stalled else _OUT_OF_TIME
        yield f"\nThe search for {what} was cut short. {why}"
    elif len(found) > 1:
        yield "\nNo other conflict is left once these are set aside."


def conflicts_record(conflicts: Conflicts) -> dict[str, object]:
    return {
        "conflict": [vars(limit) for limit in conflicts.first],
        "conflicts": [[vars(limit) for limit in each.members] for each in conflicts.found],
        "conflict_amounts": [each.amount for each in conflicts.found],
        "conflicts_complete": conflicts.is_complete,
    }


def _members(conflict: Conflict, most: int) -> Iterator[str]:
    shown = conflict.members[:most]
    labels = tuple(f"{limit.kind} {limit.name}" for limit in shown)
    yield from aligned(labels, [f"{limit.relation:>2} {limit.value:.15g}" for limit in shown])
    if len(conflict.members) > most:
        yield f"  and {len(conflict.members) - most} more; --json has them all"
