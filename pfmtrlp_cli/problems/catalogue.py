"""Facts about the problems that can be downloaded: sizes, optima, and where to get them."""

import csv
from dataclasses import dataclass
from functools import cache
from pathlib import Path

# The rank-deficient problems of the paper, in the order of its Table 2.
PAPER_SET = (
    *("brandy", "bore3d", "wood1p", "scorpion", "ship04s", "ship04l", "degen2", "bnl1", "ship08s"),
    *("qap8", "25fv47", "ship08l", "ship12l", "ship12s", "degen3", "qap12", "cre-c", "cre-a"),
)


@dataclass(frozen=True)
class Entry:
    name: str
    collection: str
    rows: int
    columns: int
    nonzeros: int | None
    optimum: float | None
    model_digest: str
    """`Problem.digest()` of the pinned mirror's file."""
    netlib_path: str
    """Empty where netlib.org does not have the problem, or only a generator."""
    mirror_url: str
    mirror_sha256: str


@cache
def catalogue() -> dict[str, Entry]:
    with Path(__file__).with_name("catalogue.csv").open(encoding="ascii") as file:
        return {
            row["name"]: Entry(
                name=row["name"],
                collection=row["set"],
                rows=int(row["rows"]),
                columns=int(row["columns"]),
                nonzeros=int(row["nonzeros"]) if row["nonzeros"] else None,
                optimum=float(row["optimum"]) if row["optimum"] else None,
                model_digest=row["model_digest"],
                netlib_path=row["netlib_path"],
                mirror_url=row["mirror_url"],
                mirror_sha256=row["mirror_sha256"],
            )
            for row in csv.DictReader(file)
        }


def paper_spelling(name: str) -> str:
    """SuiteSparse's name for a catalogued problem, such as lp_cre_a. Other names stay."""
    if name not in catalogue() or catalogue()[name].collection == "large":
        return name
    plain = name.replace("-", "_").replace(".", "_")
    return plain.replace("infeas/", "lpi_") if "/" in name else f"lp_{plain}"
