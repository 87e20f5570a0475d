"""A reconciled series: as lines for a person, and as CSV or JSON that is written as it comes."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict

import numpy as np

from pfmtrlp_cli.base.phrases import counted, listed
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.model.diagnosis import SIGNIFICANCE
from pfmtrlp_cli.model.history import Fault, History, Meter, Stamps
from pfmtrlp_cli.report.spreadsheet import csv_lines

_METERS_SHOWN, _NAMES_SHOWN = 20, 6
# Balances still close to the twelfth digit, and rounding error does not show.
_NUMBER = "%.12g"


class CsvWriter:
    """A line for each stamp. A value that is not known is a blank cell."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write, self._has_begun = write, False

    def add(self, stamps: Stamps) -> None:
        if not self._has_begun:
            self._write(csv_lines([stamps.headings]))
            self._has_begun = True
        table = np.column_stack([stamps.values, stamps.sigmas, stamps.chi_square, stamps.p_value])
        template = ",".join([_NUMBER] * table.shape[1])
        numbers = [(template % tuple(line)).replace("nan", "") for line in table.tolist()]
        before = csv_lines(zip(stamps.times, stamps.statuses, strict=True)).splitlines()
        suspects = map("; ".join, stamps.suspects)
        after = csv_lines(zip(suspects, stamps.messages, strict=True)).splitlines()
        self._write("".join(map("{},{},{}\r\n".format, before, numbers, after)))

    def finish(self, history: History) -> None:
        """What is known of the meters has no place in this table."""


class JsonWriter:
    """One object, with a line for each stamp."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write, self._lead = write, '{"stamps": [\n'

    def add(self, stamps: Stamps) -> None:
        self._write(self._lead + ",\n".join(json.dumps(vars(stamp)) for stamp in stamps))
        self._lead = ",\n"

    def finish(self, history: History) -> None:
        rest = {
            "meters": {name: asdict(meter) for name, meter in history.meters.items()},
            "suspects": history.suspects,
            "faults": [asdict(fault) for fault in history.faults],
            "warnings": history.warnings,
        }
        self._write("\n]," + json.dumps(rest, indent=1).removeprefix("{") + "\n")


def worst_first(history: History) -> list[str]:
    """The suspects, and then the other meters by their z."""
    place = {name: k for k, name in enumerate(history.suspects)}
    meters = history.meters
    return sorted(meters, key=lambda n: (place.get(n, len(place)), -abs(meters[n].z or 0.0)))


def describe(title: str, history: History) -> Iterator[str]:
    count = history.statuses.total()
    solved = sum(n for status, n in history.statuses.items() if status.is_solved)
    statuses = ", ".join(f"{n} {status}" for status, n in history.statuses.most_common())
    yield f"{printable(title)}: {counted(count, 'stamp')}, {statuses}"
    for stamp in history.unsolved:
        yield printable(f"  {stamp.time}: {stamp.status}, {stamp.message}")
    if more := count - solved - len(history.unsolved):
        yield f"  and {more} more; --json and --output have them all"
    if solved:
        yield (
            f"The χ² test fails at {history.inconsistent} of the solved stamps; "
            f"good meters would fail it at about {SIGNIFICANCE * solved:.0f}."
        )
        yield from _table(history)
    yield ""
    yield from _findings(history)


def _table(history: History) -> Iterator[str]:
    names = worst_first(history)
    lines: list[tuple[str, ...]] = [("Meter", "Stamps", "Sigma", "Bias", "z")]
    lines += [(printable(name), *_cells(history.meters[name])) for name in names[:_METERS_SHOWN]]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    yield "\nMeters over all solved stamps, worst first:"
    for name, *cells in lines:
        yield "  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
    if len(names) > _METERS_SHOWN:
        yield f"  and {len(names) - _METERS_SHOWN} more; --json has them all"


def _cells(meter: Meter) -> tuple[str, ...]:
    sigma = "" if meter.sigma is None else f"{meter.sigma:.3g}"
    if meter.z is None:
        return str(meter.stamps), sigma, "unchecked", ""
    return str(meter.stamps), sigma, f"{meter.bias:+.3g}", f"{meter.z:+.1f}"


def _findings(history: History) -> Iterator[str]:
    unchecked = [name for name, meter in history.meters.items() if meter.z is None and meter.stamps]
    for fault in history.faults:
        yield from map(printable, _accusation(fault, history.meters[fault.names[0]]))
    if not any(meter.z is not None for meter in history.meters.values()):
        yield "No solved stamp checks any meter, so a bias would go unnoticed."
        return
    if not history.faults:
        yield "No meter shows a bias or a drift."
    elif any(fault.kind != "gross" for fault in history.faults):
        yield "A fault also raises the z of its neighbours. Those that it explains are not named."
    if unchecked:
        yield f"Nothing checks {printable(listed(unchecked, _NAMES_SHOWN))}."


def _accusation(fault: Fault, meter: Meter) -> Iterator[str]:
    name, size = fault.names[0], _too_far(fault.size, fault.sigma)
    if len(fault.names) > 1:
        group = listed(fault.names, _NAMES_SHOWN)
        yield f"Suspect: one of {group}. The data cannot tell them apart."
        lead = f"  If it is {name}, it"
    else:
        lead = f"Suspect: {name}. It"
    if fault.kind == "bias":
        yield f"{lead} reads {size}, steadily."
    elif fault.kind == "drift":
        yield f"{lead} drifts or jumps, and on average reads {_too_far(meter.bias, fault.sigma)}."
        yield f"  At its worst, from {fault.since} to {fault.until}, it reads {size}."
    else:
        yield f"{lead} makes {counted(meter.refused, 'stamp')} infeasible."
        yield f"  In those, from {fault.since} to {fault.until}, it reads {size} on average."


def _too_far(error: float | None, sigma: float) -> str:
    error = error or 0.0
    in_sigmas = f" ({abs(error) / sigma:.1f} σ)" if sigma else ""
    return f"{abs(error):.3g} too {'high' if error > 0 else 'low'}{in_sigmas}"
