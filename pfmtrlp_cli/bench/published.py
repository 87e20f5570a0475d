"""The figures of the paper's Tables 1 to 3. Its linprog is MATLAB's, on the authors' machine."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True)
class Published:
    """None stands for `Failed` in the errors, and for what Table 1 leaves out in the rest."""

    kkt_error: float | None
    gap: float | None
    iterations: int | None
    cpu_time: float | None


def published(problem: str, solver: str, noise: float) -> Published | None:
    return _figures().get((problem, solver, noise))


@cache
def _figures() -> dict[tuple[str, str, float], Published]:
    with Path(__file__).with_name("published.csv").open(encoding="ascii") as file:
        return {
            (row["problem"], row["solver"], float(row["noise"])): Published(
                kkt_error=float(row["kkt_error"]) if row["kkt_error"] else None,
                gap=float(row["gap"]) if row["gap"] else None,
                iterations=int(row["iterations"]) if row["iterations"] else None,
                cpu_time=float(row["cpu_time"]) if row["cpu_time"] else None,
            )
            for row in csv.DictReader(file)
        }
