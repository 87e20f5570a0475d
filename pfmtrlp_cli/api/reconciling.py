"""Reconciling a series of readings from Python."""

import os
import warnings
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pfmtrlp_cli.api.solving import Measured
from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.formats.readings_table import from_mapping, read_table
from pfmtrlp_cli.model.history import Fault, Meter, Stamp, Stamps
from pfmtrlp_cli.model.problem import Problem

if TYPE_CHECKING:
    from pfmtrlp_cli.formats.series_cells import Tags
    from pfmtrlp_cli.model.series import Series


@dataclass(frozen=True, eq=False)
class Reconciliation:
    meters: dict[str, Meter]
    suspects: list[str]
    """The meters of all `faults`."""
    faults: tuple[Fault, ...]
    warnings: tuple[str, ...]
    _batches: list[Stamps] = field(repr=False)
    _index: Any = field(repr=False)

    @cached_property
    def stamps(self) -> list[Stamp]:
        return [stamp for batch in self._batches for stamp in batch]

    def to_frame(self) -> Any:
        """The table of `--output FILE.csv` as a DataFrame. It keeps the index of a given one."""
        pandas = import_module("pandas")
        frames = []
        for b in self._batches:
            statuses, suspects = list(map(str, b.statuses)), list(map("; ".join, b.suspects))
            numbers = *b.values.T, *b.sigmas.T, b.chi_square, b.p_value
            columns = b.times, statuses, *numbers, suspects, b.messages
            frames.append(pandas.DataFrame(dict(enumerate(columns))).set_axis(b.headings, axis=1))
        frame = pandas.concat(frames, ignore_index=True)
        return frame if self._index is None else frame.set_axis(self._index)


def reconcile(
    problem: Problem,
    series: Any,
    *,
    measured: Measured,
    max_sigmas: float | None = None,
    decimal: str | None = None,
) -> Reconciliation:
    """Reconcile each time stamp with the meters that it has, and pool them to name faulty meters.

    `series` is the path of a wide CSV file, or a pandas DataFrame. `measured` gives the sigmas, as
    for `solve`. `decimal` is "." or ",", and is needed only where the numbers do not show it.
    What had to be left out comes as a UserWarning, and stays in `warnings`.
    """
    from pfmtrlp_cli.series.run import Run, Sigmas  # slow to import

    if not isinstance(problem, Problem):
        raise InputError(f"reconcile takes a Problem, as from read(), not {type(problem).__name__}")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    if isinstance(measured, str | os.PathLike):
        sigmas = Sigmas(problem, read_table(Path(measured)))
    elif isinstance(measured, Mapping):
        sigmas = Sigmas(problem, from_mapping(measured))
    else:
        raise InputError(f"measured takes a path or a mapping, not {type(measured).__name__}")
    with _opened(series, sigmas.tags, decimal) as source:
        run = Run(sigmas, source, max_sigmas)
        batches, history = list(run), run.history()
    for message in history.warnings:
        warnings.warn(message, stacklevel=2)
    index = series.index if hasattr(series, "iloc") else None
    return Reconciliation(
        history.meters, history.suspects, history.faults, history.warnings, batches, index
    )


def _opened(series: Any, tags: "Tags", decimal: str | None) -> AbstractContextManager["Series"]:
    from pfmtrlp_cli.formats.series_csv import open_export
    from pfmtrlp_cli.formats.series_frame import Frame

    if isinstance(series, str | os.PathLike):
        return open_export(Path(series), tags, decimal)
    if hasattr(series, "columns") and hasattr(series, "iloc"):
        return nullcontext(Frame(series, tags, decimal))
    raise InputError(f"series takes a path or a pandas DataFrame, not {type(series).__name__}")
