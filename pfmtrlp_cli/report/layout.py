"""What the user may choose about the tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

# Seconds added before a geometric mean and taken off after it, so that the quickest runs, which
# are mostly overhead, do not decide it.
MEAN_SHIFT = 0.01
RUN_COLUMNS = "KKTError", "Gap", "Shift", "Iter", "CPU"
SUMMARY_COLUMNS = (
    *("Solved", "Verified", "Wrong", "Mean CPU", "Scaled", "By seed", "Total CPU"),
    *("Ratio", "Worst", "Pairs", "Moved", "Most moved", "Error", "Worst error"),
    *("Spread", "Peak MB"),
)


@dataclass(frozen=True)
class Layout:
    columns: Sequence[str] = ()
    """As `option_name` spells them."""
    mean_shift: float = MEAN_SHIFT
    failure_cost: float | None = None
    caption: str | None = None
    """In LaTeX."""
    label: str = "tab"

    def shown(self, columns: Iterable[str]) -> list[str]:
        """The chosen ones among a table's columns, or all if none of them is chosen."""
        offered = list(columns)
        return [name for name in offered if option_name(name) in self.columns] or offered


def option_name(column: str) -> str:
    return column.lower().replace(" ", "-")


def file_stem(name: str, noise: float) -> str:
    """Without a dot, which LaTeX would take for the start of the extension."""
    return f"{name}-noise-{noise!r}".removesuffix(".0").replace(".", "p") if noise else name


USUAL = Layout()
