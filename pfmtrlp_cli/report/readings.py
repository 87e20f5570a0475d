"""The diagnosis of readings: as lines for a person, and as JSON or CSV."""

from collections.abc import Iterator, Sequence
from typing import Any

from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.diagnosis import Diagnosis, Reading, Suspect
from pfmtrlp_cli.model.solution import Limit
from pfmtrlp_cli.solvers.attempt import Attempt

_READINGS_SHOWN, _NAMES_SHOWN = 20, 6
_FIGURES = ("chi_square", "degrees_of_freedom", "p_value", "active_bounds")


def worst_first(diagnosis: Diagnosis) -> list[tuple[str, Reading]]:
    """The suspects, and then the others by their shift in sigmas."""
    place = {name: k for k, name in enumerate(diagnosis.suspect_names)}
    return sorted(
        diagnosis.readings.items(),
        key=lambda item: (place.get(item[0], len(place)), -abs(item[1].sigmas)),
    )


def chi_square_line(diagnosis: Diagnosis) -> str:
    degrees = f"{counted(diagnosis.degrees_of_freedom, 'degree')} of freedom"
    return f"{diagnosis.chi_square:.4g} on {degrees}, p = {diagnosis.p_value:.2g}"


def class_of(reading: Reading) -> str:
    return "checked" if reading.checked else "unchecked"


def with_deviation(diagnosis: Diagnosis, column: str, value: str) -> str:
    """A column's value, with what the readings say about it."""
    if column in diagnosis.unobservable:
        return f"unobservable (the objective chose {value})"
    if estimate := diagnosis.inferred.get(column):
        return f"{value} ± {estimate.sigma:.3g}, inferred"
    reading = diagnosis.readings.get(f"{column} (column)") or diagnosis.readings[column]
    return f"{value} ± {reading.repaired_sigma:.3g}, {class_of(reading)}"


def describe_readings(diagnosis: Diagnosis) -> Iterator[str]:
    shown = _worth_showing(diagnosis)
    lines = [("Name", "Reading", "Repaired", "Sigma", "Shift in sigmas", "Sigma after", "Class")]
    for name, r in shown:
        figures = f"{r.reading:.6g}", f"{r.repaired:.6g}", f"{r.sigma:.3g}", f"{r.sigmas:+.2f}"
        lines.append((printable(name), *figures, f"{r.repaired_sigma:.3g}", class_of(r)))
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    yield "\nReadings, worst first:"
    for name, *cells in lines:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)])
    if rest := len(diagnosis.readings) - len(shown):
        yield f"  and {rest} more; --json and --output have them all"
    yield ""
    yield from _findings(diagnosis)


def _worth_showing(diagnosis: Diagnosis) -> list[tuple[str, Reading]]:
    """A short table is shown whole. Of a long one, only the suspects and what has moved."""
    ordered = worst_first(diagnosis)
    if len(ordered) <= _READINGS_SHOWN:
        return ordered
    first, suspects = ordered[:_READINGS_SHOWN], set(diagnosis.suspect_names)
    return [(n, r) for n, r in first if n in suspects or round(r.sigmas, 2)] or first[:1]


def _findings(diagnosis: Diagnosis) -> Iterator[str]:
    if not diagnosis.degrees_of_freedom:
        yield "No balance checks these readings, so a bad one would go unnoticed."
    elif diagnosis.is_consistent:
        yield "The readings agree as well as their sigmas let one expect."
    else:
        yield "The readings disagree by more than their sigmas explain."
    for place, suspect in enumerate(diagnosis.suspects):
        yield _accusation(suspect, is_first=not place)
        yield from _other_explanations(diagnosis, suspect)
    if diagnosis.degrees_of_freedom and diagnosis.unchecked:
        yield f"Unchecked: {_some(diagnosis.unchecked)}. An error there would go unnoticed."
    if diagnosis.unobservable:
        yield f"Unobservable, so left to the objective: {_some(diagnosis.unobservable)}."
    if diagnosis.binding:
        yield from _describe_binding(diagnosis.binding)


def _accusation(suspect: Suspect, is_first: bool) -> str:
    names = suspect.names
    fall = f"{'' if is_first else 'as well '}lowers χ² by {suspect.drop:.3g}"
    if len(names) == 1:
        return f"Suspect: {printable(names[0])}. Leaving it out {fall}."
    tried = f"any of the {len(names) - len(suspect.untried)} tried" if suspect.untried else "any"
    finding = f"The data cannot tell them apart: leaving out {tried} {fall}."
    return f"Suspect: one of {_some(names)}. {finding}"


def _other_explanations(diagnosis: Diagnosis, suspect: Suspect) -> Iterator[str]:
    """A meter that reads beyond a bound of its own column may be right, and the bound wrong."""
    for limit in diagnosis.binding:
        name = limit.name if limit.name in suspect.names else f"{limit.name} ({limit.kind})"
        if name in suspect.names and (reading := diagnosis.readings[name]).kind == limit.kind:
            excess = reading.reading - limit.value
            if excess > 0 if limit.relation == "<=" else excess < 0:
                bound = _inequality(limit)
                yield f"It reads beyond the model's bound {bound}, which may be at fault instead."


def _describe_binding(binding: tuple[Limit, ...]) -> Iterator[str]:
    yield f"\nThe repair presses against {'this bound' if len(binding) == 1 else 'these bounds'}:"
    yield from (f"  {limit.kind} {_inequality(limit)}" for limit in binding[:_NAMES_SHOWN])
    if len(binding) > _NAMES_SHOWN:
        yield f"  and {len(binding) - _NAMES_SHOWN} more; --json and --output have them all"
    yield "Each counts as an exact equation, so what it holds in place has a sigma of 0."
    yield "Other noise could release it, so the sigmas, degrees of freedom and p are approximate."


def _inequality(limit: Limit) -> str:
    return f"{printable(limit.name)} {limit.relation} {limit.value:.15g}"


def _some(names: Sequence[str]) -> str:
    return printable(listed(names, _NAMES_SHOWN))


def readings_record(attempt: Attempt) -> dict[str, Any]:
    """What --json adds. Without a verified repair there are no figures."""
    diagnosis = attempt.solution.diagnosis
    suspects = diagnosis.suspects if diagnosis else ()
    readings = diagnosis.readings if diagnosis else {}
    inferred = diagnosis.inferred if diagnosis else {}
    return {key: getattr(diagnosis, key, None) for key in _FIGURES} | {
        "chi_square_lower_bound": attempt.verdict.chi_square_lower_bound if diagnosis else None,
        "suspects": diagnosis.suspect_names if diagnosis else [],
        "suspect_groups": [
            {"names": s.names, "chi_square_drop": s.drop, "untried": s.untried} for s in suspects
        ],
        "readings": {name: vars(reading) for name, reading in readings.items()},
        "inferred": {name: vars(estimate) for name, estimate in inferred.items()},
        "unobservable": diagnosis.unobservable if diagnosis else [],
        "binding": [vars(limit) for limit in diagnosis.binding] if diagnosis else [],
    }


def readings_rows(diagnosis: Diagnosis) -> Iterator[tuple[str, str, float | None]]:
    """What a CSV file adds, as kind, name and value."""
    yield from ((key, "", getattr(diagnosis, key)) for key in _FIGURES)
    for suspect in diagnosis.suspects:
        untried = set(suspect.untried)
        yield from (("suspect", n, None if n in untried else suspect.drop) for n in suspect.names)
    ordered = worst_first(diagnosis)
    for key in ("reading", "repaired", "sigma", "sigmas", "repaired_sigma"):
        yield from ((key, name, getattr(reading, key)) for name, reading in ordered)
    yield from (("checked", name, int(reading.checked)) for name, reading in ordered)
    yield from (("inferred", name, e.value) for name, e in diagnosis.inferred.items())
    yield from (("inferred_sigma", name, e.sigma) for name, e in diagnosis.inferred.items())
    yield from (("unobservable", name, None) for name in diagnosis.unobservable)
    for limit in diagnosis.binding:
        side = "lower" if limit.relation == ">=" else "upper"
        yield f"binding_{limit.kind}_{side}", limit.name, limit.value
