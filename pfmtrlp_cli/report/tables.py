"""A table of plain text, and how numbers look in one. Every renderer starts from these."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

MARK, TOLERANCE_MARK, FAR_MARK = MARKS = "*", "~", "!"
NO_VALUE = "-"


@dataclass(frozen=True)
class Cell:
    text: str
    failed: bool = False

    @property
    def mark(self) -> str:
        """The sign at its end, if any, which hangs outside the column."""
        return self.text[-1] if self.text.endswith(MARKS) else ""


@dataclass(frozen=True)
class Group:
    """Columns under one heading that spans them. They are never split between tables."""

    heading: str
    columns: list[str]
    rows: list[list[Cell]]
    is_prose: bool = False
    """Sentences, which may wrap, and not figures."""

    @property
    def characters(self) -> int:
        """Its width, with two for each column's padding."""
        texts = [self.columns, *([cell.text for cell in row] for row in self.rows)]
        return sum(2 + max(map(len, column)) for column in zip(*texts, strict=True))


@dataclass(frozen=True)
class Table:
    title: str
    corner: str
    labels: list[str]
    groups: list[Group]
    notes: list[str] = field(default_factory=list)
    is_detail: bool = False
    """Whether it has a row for each problem. A page puts these last."""
    name: str = ""
    """For its file and its label, if it can stand alone."""

    @property
    def continued_title(self) -> str:
        return self.title.removesuffix(" (continued)") + " (continued)"

    def row(self, index: int) -> list[Cell]:
        return [cell for group in self.groups for cell in group.rows[index]]

    def split(self, width_of: Callable[[Group], int], room: int) -> Iterator["Table"]:
        """Groups that do not fit continue in another table. The last has the notes."""
        table = self
        shown: list[Group] = []
        for group in self.groups:
            if shown and sum(map(width_of, [*shown, group])) > room:
                yield replace(table, groups=shown, notes=[])
                table, shown = replace(table, title=table.continued_title), []
            shown.append(group)
        yield replace(table, groups=shown)


def scientific(value: float | None) -> str:
    return NO_VALUE if value is None else f"{value:.2E}"


def decimal(value: float | None) -> str:
    """Two places, or as many more as show a digit: no time or ratio reads as zero."""
    if value is None:
        return NO_VALUE
    if value <= 0:  # as the paper's own tables have it
        return "<0.01"
    return f"{value:.{max(2, -math.floor(math.log10(value)))}f}"
