"""A series of readings in a pandas DataFrame, read without importing pandas."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pfmtrlp_cli.base.errors import InputError, quoted
from pfmtrlp_cli.formats import series_cells
from pfmtrlp_cli.formats.series_cells import Numbers, Tags
from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.problem import INFINITY
from pfmtrlp_cli.model.series import Batch

_SOURCE = "series"


class Frame:
    """The times are the index or, if that only counts the rows, a column as in an export."""

    def __init__(self, frame: Any, tags: Tags, decimal: str | None) -> None:
        headings = [str(heading).strip() for heading in frame.columns]
        columns = tags.columns(headings, _SOURCE)
        if not len(frame):
            raise InputError(f"{_SOURCE} has no rows")
        only_counts = frame.index.name is None and frame.index.dtype.kind in "iu"
        time = series_cells.time_columns(headings, {*columns.values()}) if only_counts else []
        parts = [frame.iloc[:, k] for k in time] or [frame.index]
        self.meters = tuple(columns)
        self._times = [" ".join(map(str, each)) for each in zip(*parts, strict=True)]
        self._notes = series_cells.passed_over(headings, {*columns.values(), *time}, _SOURCE)
        self._decimal, self._numbers = decimal, Numbers(decimal or ".", may_group=bool(decimal))
        read = [self._read(name, frame.iloc[:, k]) for name, k in columns.items()]
        self._values = np.column_stack(read)

    def batches(self, size: int) -> Iterator[Batch]:
        for start in range(0, len(self._times), size):
            yield Batch(self._times[start : start + size], self._values[start : start + size], {})

    def expected_stamps(self) -> int | None:
        return len(self._times)

    def warnings(self) -> list[str]:
        return self._notes + self._numbers.warnings()

    def _read(self, name: str, column: Any) -> Vector:
        place = f"{_SOURCE}[{name!r}]"
        if column.dtype.kind in "fiu":
            values = column.to_numpy(dtype=float, na_value=np.nan)
            if not (np.abs(values) >= INFINITY).any():
                return values
        cells = ["" if gap else cell for cell, gap in zip(column, column.isna(), strict=True)]
        words = [cell for cell in cells if isinstance(cell, str)]
        if self._decimal is None:
            for word in filter(series_cells.is_number, (word for word in words if "," in word)):
                raise InputError(
                    f"{place}: {quoted(word)} is text with a comma; give decimal=',' or decimal='.'"
                )
        mark = self._decimal or "."
        texts = (c if isinstance(c, str) else str(c).replace(".", mark) for c in cells)
        return np.array([self._numbers.cell(text, place) for text in texts])
