"""Regenerate every table and picture of figures in the README and the docs.

Run it from the root of a checkout, with NETLIB at hand and a core to itself. It takes most of an
hour. Measurements are kept in build/figures; delete one to take it again.
"""

import json
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import races
import resources
from best_of_highs import best_on_applied, best_on_large
from measurements import FOLDER, command, results
from presolve_sizes import presolve_sizes
from reading_race import reading_race
from resources import Rows
from trust_region import trust_region

from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.bench.summary import seconds
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.report.markdown import markdown_table
from pfmtrlp_cli.report.plots.figure import draw
from pfmtrlp_cli.report.run_tables import tables_of
from pfmtrlp_cli.report.tables import Cell, Group, Table, decimal
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER, heading_of

_BLOCK = re.compile(r"(<!-- generated: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)
_RACES = (*races.CLEAN, *(f"{name}-crossover" for name in races.CLEAN), "noisy", "large-noisy")
_ACCURACY = {
    "netlib": "netlib",
    "kennington": "kennington",
    "large": "large",
    "levels": "paper, 5 seeds",
    "noisy-netlib": "netlib",
    "large-noisy-interior": "large",
    "infeasible": "infeasible",
    "netlib-crossover": "netlib, crossover",
    "kennington-crossover": "kennington, crossover",
    "large-crossover": "large, crossover",
    "applied": "applied, crossover",
    "noisy-crossover": "paper, 5 seeds, crossover",
    "infeasible-crossover": "infeasible, crossover",
}


def paper_table(name: str, solvers: tuple[str, ...] = ()) -> str:
    found = results(name)
    runs = [run for run in found.runs if not solvers or run.solver in solvers]
    return markdown_table(tables_of(replace(found, runs=runs), vs_paper=True)[0])


def headline() -> Rows:
    rows = [["Solver", "Solved, clean", "Solved, noisy", "KKTError, noisy", "CPU (s), noisy"]]
    for solver in results("table3").solvers:
        clean, noisy = (
            [r for r in results(t).runs if r.solver == solver] for t in ("table2", "table3")
        )
        counts = [f"{sum(run.solved for run in runs)} of {len(runs)}" for runs in (clean, noisy)]
        errors = [run.kkt_error for run in noisy if run.kkt_error is not None]
        error = f"{median(errors):.0e}" if 2 * len(errors) > len(noisy) else "no point"
        rows.append([heading_of(solver), *counts, error, decimal(median(map(seconds, noisy)))])
    return rows


def scorecard() -> Rows:
    return printed_by("tests.exact.scorecard")


def readings() -> Rows:
    return printed_by("tests.readings.race")


def printed_by(module: str) -> Rows:
    program = [sys.executable, "-m", module]
    return json.loads(subprocess.run(program, check=True, capture_output=True).stdout)


def accuracy() -> Rows:
    rows = [
        ["Set", "Noise", "Solved", "Verified", "KKTError ≤ 1e-6", "Statuses", "Worst objective"]
    ]
    for name, label in _ACCURACY.items():
        found = results(name)
        for noise in found.noise_levels:
            runs = [r for r in found.runs if r.solver == DEFAULT_SOLVER and r.noise == noise]
            statuses = sorted(run.status for run in runs)
            errors = [
                abs(run.objective / optimum - 1)
                for run in runs
                if not noise and run.objective and run.problem in catalogue()
                if (optimum := catalogue()[run.problem].optimum)
            ]
            points = [run.kkt_error for run in runs if run.kkt_error is not None]
            rows.append([
                label,
                f"{noise:g}",
                f"{sum(run.verified for run in runs)}/{len(runs)}",
                f"{sum(run.evidence == 'precise' for run in runs)}/{len(runs)}",
                f"{sum(error <= 1e-6 for error in points)}/{len(points)}",
                ", ".join(f"{statuses.count(s)} {s}" for s in dict.fromkeys(statuses)),
                f"{max(errors):.0e}" if errors else "-",
            ])  # fmt: skip
    return rows


def machine() -> str:
    environment = results("netlib-crossover").environment
    versions = ", ".join(f"{name} {version}" for name, version in environment["versions"].items())
    kernels = ", ".join(sorted({library["architecture"] for library in environment["blas"]}))
    hardware = f"{environment['cpu']}, {environment['cores']} cores, {environment['platform']}"
    return f"{hardware}; OpenBLAS with {kernels} kernels; {versions}.\n"


def commands(*names: str) -> str:
    return "```sh\n" + "".join(f"{command(name)}\n" for name in names) + "```\n"


def kept(measure: Callable[[], Rows]) -> Rows:
    path = FOLDER / f"{measure.__name__}.json"
    if not path.exists():
        print(f"measuring {measure.__name__}", flush=True)
        write_atomically(path, json.dumps(measure()))
    return json.loads(path.read_text())


def grid(rows: Rows) -> str:
    (corner, *columns), *body = rows
    group = Group("", columns, [[Cell(text) for text in row[1:]] for row in body], is_prose=True)
    return markdown_table(Table("", corner, [row[0] for row in body], [group]))


BLOCKS: dict[str, Callable[[], str]] = {
    "speed": lambda: grid(races.speed()),
    "noisy-speed": lambda: grid(races.noisy_speed()),
    "large": lambda: grid(kept(best_on_large)),
    "applied": lambda: grid(kept(best_on_applied)),
    "cost-of-noise": lambda: grid(races.cost_of_noise()),
    "losses": lambda: grid(races.losses()),
    "accuracy": lambda: grid(accuracy()),
    "machine": machine,
    "speed-commands": partial(commands, *_RACES),
    "accuracy-commands": partial(commands, *(name for name in _ACCURACY if name not in _RACES)),
    "presolve": lambda: grid(kept(presolve_sizes)),
    "reading": lambda: grid(kept(reading_race)),
    "readings": lambda: grid(kept(readings)),
    "scorecard": lambda: grid(kept(scorecard)),
    "paper-commands": partial(commands, "table1", "table2", "table3"),
    "table1": partial(paper_table, "table1"),
    "table2": partial(paper_table, "table2", ("pfmtrlp", "linprog")),
    "table3": partial(paper_table, "table3"),
    "headline": lambda: grid(headline()),
    "growth": lambda: grid(kept(resources.growth)),
    "trust-region": lambda: grid(kept(trust_region)),
    "threads": lambda: grid(kept(resources.threads)),
    "overheads": lambda: grid(kept(resources.overheads)),
}
PICTURES = {"docs/noisy.png": "table3", "docs/netlib.png": "netlib-crossover"}


def main() -> None:
    blocks = {name: make() for name, make in BLOCKS.items()}
    for path in [Path("README.md"), *sorted(Path("docs").glob("*.md"))]:
        text = path.read_text(encoding="utf-8")
        write_atomically(path, _BLOCK.sub(lambda m: f"{m[1]}{blocks[m[2]]}\n{m[3]}", text))
    for picture, name in PICTURES.items():
        write_atomically(Path(picture), draw(results(name), "png"))


if __name__ == "__main__":
    main()
