"""The diagnosis of readings: as lines for a person, and as JSON or CSV."""

from collections.abc import Iterator
from typing import Any

from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.diagnosis import Diagnosis, Reading, Suspect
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


def describe_readings(diagnosis: Diagnosis) -> Iterator[str]:
    ordered = worst_first(diagnosis)
    lines = [("Name", "Reading", "Repaired", "Sigma", "Shift in sigmas")]
    for name, r in ordered[:_READINGS_SHOWN]:
        figures = f"{r.reading:.6g}", f"{r.repaired:.6g}", f"{r.sigma:.3g}", f"{r.sigmas:+.2f}"
        lines.append((printable(name), *figures))
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    yield "\nReadings, worst first:"
    for name, *cells in lines:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)])
    if len(ordered) > _READINGS_SHOWN:
        yield f"  and {len(ordered) - _READINGS_SHOWN} more; --json and --output have them all"
    yield ""
    yield from _findings(diagnosis)


def _findings(diagnosis: Diagnosis) -> Iterator[str]:
    if not diagnosis.degrees_of_freedom:
        yield "No balance checks these readings, so a bad one would go unnoticed."
    elif diagnosis.is_consistent:
        yield "The readings agree as well as their sigmas let one expect."
    else:
        yield "The readings disagree by more than their sigmas explain."
    for place, suspect in enumerate(diagnosis.suspects):
        yield _accusation(suspect, is_first=not place)
    if count := diagnosis.active_bounds:
        bounds = "1 bound or inequality" if count == 1 else f"{count} bounds or inequalities"
        yield f"The repair presses against {bounds}. The test takes each for an equation,"
        yield "so its degrees of freedom and its p-value are approximate."


def _accusation(suspect: Suspect, is_first: bool) -> str:
    names = suspect.names
    fall = f"{'' if is_first else 'as well '}lowers χ² by {suspect.drop:.3g}"
    if len(names) == 1:
        return f"Suspect: {printable(names[0])}. Leaving it out {fall}."
    group = printable(listed(names, _NAMES_SHOWN))
    return f"Suspect: one of {group}. The data cannot tell them apart: leaving out any {fall}."


def readings_record(attempt: Attempt) -> dict[str, Any]:
    """What --json adds. Without a verified repair there are no figures."""
    diagnosis = attempt.solution.diagnosis
    suspects = diagnosis.suspects if diagnosis else ()
    readings = diagnosis.readings if diagnosis else {}
    return {key: getattr(diagnosis, key, None) for key in _FIGURES} | {
        "chi_square_lower_bound": attempt.verdict.chi_square_lower_bound if diagnosis else None,
        "suspects": diagnosis.suspect_names if diagnosis else [],
        "suspect_groups": [{"names": s.names, "chi_square_drop": s.drop} for s in suspects],
        "readings": {name: vars(reading) for name, reading in readings.items()},
    }


def readings_rows(diagnosis: Diagnosis) -> Iterator[tuple[str, str, float | None]]:
    """What a CSV file adds, as kind, name and value."""
    yield from ((key, "", getattr(diagnosis, key)) for key in _FIGURES)
    yield from (("suspect", name, s.drop) for s in diagnosis.suspects for name in s.names)
    ordered = worst_first(diagnosis)
    for key in ("reading", "repaired", "sigma", "sigmas"):
        yield from ((key, name, getattr(reading, key)) for name, reading in ordered)
