"""Measure the tables and pictures of the README and the docs, and write them in place.

Run it from the root of a checkout, with NETLIB at hand and a core to itself. A NAME is that of a
block or a picture, or `paper` for all that rest on the paper's problems. Without any, it takes
them all, in most of an hour.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import counts
import races
import resources
from best_of_highs import best_on_applied, best_on_large
from exact_proofs import exact_proofs
from measurements import INTERIOR, Measurements, Rows, commands, summary
from presolve_sizes import presolve_sizes
from reading_race import reading_race
from staleness import stale_headline, stale_runs
from trust_region import trust_region
from warm_race import warm_race

from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.report.markdown import markdown_table
from pfmtrlp_cli.report.plots.figure import draw
from pfmtrlp_cli.report.tables import Cell, Group, Table

_Block = Callable[[Measurements], str]

FOLDER = Path("build/figures")
_MARKED = re.compile(r"(<!-- generated: (\S+) -->\n)(.*?)(<!-- end -->)", re.DOTALL)
_SETS = "netlib", "kennington", "fullrank"
_COUNTED = {
    "netlib-counts": "netlib",
    "kennington-counts": "kennington",
    "levels": "paper, 5 seeds",
    "infeasible": "infeasible",
}
_COUNTED_LARGE = {"large-counts": "large", "applied": "applied"}


def scorecard() -> Rows:
    return printed_by("tests.exact.scorecard")


def readings() -> Rows:
    return printed_by("tests.readings.race")


def printed_by(module: str) -> Rows:
    program = [sys.executable, "-m", module]
    return json.loads(subprocess.run(program, check=True, capture_output=True).stdout)


def machine(taken: Measurements) -> str:
    environment = taken.results("machine").environment
    versions = ", ".join(f"{name} {version}" for name, version in environment["versions"].items())
    kernels = ", ".join(sorted({library["architecture"] for library in environment["blas"]}))
    hardware = f"{environment['cpu']}, {environment['cores']} cores, {environment['platform']}"
    return f"{hardware}; OpenBLAS with {kernels} kernels; {versions}.\n"


def grid(rows: Rows, benchmarks: Iterable[str] = ()) -> str:
    """A table, and under it the commands that it comes from."""
    (corner, *columns), *body = rows
    group = Group("", columns, [[Cell(text) for text in row[1:]] for row in body], is_prose=True)
    table = markdown_table(Table("", corner, [row[0] for row in body], [group]))
    return f"{table}\n{commands(*benchmarks)}" if benchmarks else table


def measured_by(measure: Callable[[], Rows]) -> _Block:
    return lambda taken: grid(taken.rows(measure))


BLOCKS: dict[str, _Block] = {
    "headline": lambda taken: grid(counts.headline(taken), ["paper"]),
    "paper-commands": lambda _: commands("exams", "paper"),
    "table1": lambda taken: counts.paper_table(taken, "exams", 0),
    "table2": lambda taken: counts.paper_table(taken, "paper", 0, "pfmtrlp", "linprog"),
    "table3": lambda taken: counts.paper_table(
        taken, "paper", counts.NOISE, "pfmtrlp", "linprog", "pathfollow", INTERIOR
    ),
    "speed": lambda taken: grid(races.speed(taken, *_SETS), _SETS),
    "speed-large": lambda taken: grid(races.speed(taken, "large"), ["large"]),
    "rivals": lambda taken: grid(races.rivals(taken, *_SETS), [f"{s}-rivals" for s in _SETS]),
    "noisy-speed": lambda taken: grid(races.noisy_speed(taken), ["noisy"]),
    "cost-of-noise": lambda taken: grid(races.cost_of_noise(taken)),
    "accuracy": lambda taken: grid(counts.accuracy(taken, _COUNTED), _COUNTED),
    "accuracy-large": lambda taken: grid(counts.accuracy(taken, _COUNTED_LARGE), _COUNTED_LARGE),
    "machine": machine,
    "large": measured_by(best_on_large),
    "applied": measured_by(best_on_applied),
    "presolve": measured_by(presolve_sizes),
    "reading": measured_by(reading_race),
    "readings": measured_by(readings),
    "scorecard": measured_by(scorecard),
    "exact": measured_by(exact_proofs),
    "trust-region": measured_by(trust_region),
    "warm": measured_by(warm_race),
    "growth": measured_by(resources.growth),
    "threads": measured_by(resources.threads),
    "overheads": measured_by(resources.overheads),
}
PICTURES = {"noisy.png": ("paper", counts.NOISE), "netlib.png": ("netlib", 0.0)}
CHECKED = (
    ("table1", "check-exams", 0.0, ()),
    ("table2", "check-paper", 0.0, ("pfmtrlp", "linprog")),
    ("table3", "check-paper", counts.NOISE, ()),
    ("table3", "check-ours", counts.NOISE, ()),
)
PAPER = "headline", "table1", "table2", "table3", "paper-commands", "noisy.png"


def pages() -> dict[Path, str]:
    paths = [Path("README.md"), *sorted(Path("docs").glob("*.md"))]
    return {path: path.read_text(encoding="utf-8") for path in paths}


def update(name: str, taken: Measurements) -> None:
    if name in PICTURES:
        write_atomically(Path("docs", name), draw(taken.results(*PICTURES[name]), "png"))
        return
    block = BLOCKS[name](taken)
    for path, text in pages().items():
        new = _MARKED.sub(lambda m: f"{m[1]}{block}\n{m[4]}" if m[2] == name else m[0], text)
        if new != text:
            write_atomically(path, new)


def check() -> None:
    """PFMTRLP+ runs on all the paper's problems, and the other solvers on the quick ones."""
    written = {
        name: block for text in pages().values() for _, name, block, _ in _MARKED.findall(text)
    }
    with tempfile.TemporaryDirectory() as folder:
        taken = Measurements(Path(folder), jobs=2)
        ours = [summary(taken.results("check-ours", noise)) for noise in (0, counts.NOISE)]
        solved = [lines[INTERIOR]["Solved"] for lines in ours]
        stale = [f"headline: {fault}" for fault in stale_headline(written["headline"], solved)]
        for name, benchmark, noise, solvers in CHECKED:
            measured = counts.paper_table(taken, benchmark, noise, *solvers)
            stale += [f"{name}: {fault}" for fault in stale_runs(written[name], measured)]
    if stale:
        sys.exit("\n".join([*stale, "To update them, run: python scripts/update_docs.py paper"]))
    print("The counts in the paper's tables are current.")


def main() -> None:
    known = [*BLOCKS, *PICTURES]
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Names: {', '.join(known)}.")
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--reuse", action="store_true", help=f"keep what {FOLDER} holds already")
    parser.add_argument("--check", action="store_true", help="fail if the paper's counts are stale")
    given = parser.parse_args()
    names = [each for name in given.names for each in (PAPER if name == "paper" else [name])]
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no block or picture is called {unknown[0]}; --help lists them")
    if given.check and (names or given.reuse):
        parser.error("--check takes nothing else")
    if given.check:
        check()
        return
    taken = Measurements(FOLDER, reuse=given.reuse)
    for name in names or known:
        update(name, taken)


if __name__ == "__main__":
    main()
