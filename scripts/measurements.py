"""The benchmarks behind the figures in the docs. Each is a command that anyone can run."""

import json
import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.problems.names import members
from pfmtrlp_cli.report.summary_table import summary_table

Rows = list[list[str]]

INTERIOR, VERTEX = "pfmtrlp-plus", "pfmtrlp-plus[crossover=true]"
RIVALS = "highs-ipx", "hipo", "linprog", "clarabel", "piqp"
UNMEASURED = "osa-60"
SETS = {
    "netlib": "--set netlib",
    "kennington": " ".join(name for name in members("kennington") if name != UNMEASURED),
    "fullrank": "--set fullrank",
    "large": "--set large",
}
_LINE_LENGTH = 96


def _solvers(*names: str) -> str:
    return " ".join(f"--solver {shlex.quote(name)}" for name in names)


_OURS = _solvers(VERTEX, INTERIOR)
_OVER_HIGHS = "--solver highs --reference highs --time-limit 30"
_PAPERS = _solvers("pfmtrlp", "linprog", "pathfollow")
_QUICK = " ".join(name for name in members("paper") if not name.startswith("qap"))
BENCHMARKS = {
    **{name: f"{problems} {_OURS} {_OVER_HIGHS}" for name, problems in SETS.items()},
    **{f"{name}-rivals": f"{SETS[name]} {_solvers(*RIVALS)} {_OVER_HIGHS}" for name in SETS},
    "noisy": f"--noise 1e-5 {_solvers(VERTEX, 'linprog-elastic', 'highs', *RIVALS)} "
    "--reference linprog-elastic --time-limit 30",
    "exams": f"--set fullrank {_PAPERS} --vs-paper",
    "paper": f"--noise 0 --noise 1e-5 {_PAPERS} {_solvers('linprog-elastic', INTERIOR)} --vs-paper",
    "netlib-counts": f"--set netlib --noise 0 --noise 1e-5 {_OURS}",
    "kennington-counts": f"{SETS['kennington']} {_OURS}",
    "levels": f"--noise 1e-7 --noise 1e-5 --noise 1e-3 --seeds 5 {_OURS}",
    "infeasible": f"--set infeasible {_OURS}",
    "large-counts": f"--set large --noise 0 --noise 1e-5 {_OURS}",
    "applied": f"--set applied {_solvers(VERTEX)}",
    "check-ours": f"--noise 0 --noise 1e-5 {_solvers(INTERIOR)}",
    "check-exams": f"{' '.join(members('fullrank')[:12])} {_PAPERS}",
    "check-paper": f"{_QUICK} --noise 0 --noise 1e-5 {_PAPERS}",
    "machine": f"exam-1 {_solvers('highs', *RIVALS)}",
}


class Measurements:
    """Each is taken once, when it is first needed, and kept in a folder."""

    def __init__(self, folder: Path, *, reuse: bool = False, jobs: int = 1) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder, self._jobs = folder, jobs
        self._taken = {path.stem for path in folder.glob("*.json")} if reuse else set()

    def results(self, name: str, noise: float | None = None) -> Results:
        path, unfinished = self._folder / f"{name}.json", self._folder / f"{name}.part.json"
        if name not in self._taken:
            print(f"pfmtrlp bench {BENCHMARKS[name]}", flush=True)
            unfinished.unlink(missing_ok=True)
            program = [sys.executable, "-m", "pfmtrlp_cli", "bench", *shlex.split(BENCHMARKS[name])]
            program += ["--jobs", str(self._jobs), "--output", str(unfinished)]
            subprocess.run(program, check=True, stdout=subprocess.DEVNULL)
            unfinished.replace(path)
            self._taken.add(name)
        found = read_results(path)
        return replace(found, runs=[run for run in found.runs if noise in (None, run.noise)])

    def rows(self, measure: Callable[[], Rows]) -> Rows:
        path = self._folder / f"{measure.__name__}.json"
        if path.stem not in self._taken:
            print(f"measuring {path.stem}", flush=True)
            write_atomically(path, json.dumps(measure()))
            self._taken.add(path.stem)
        return json.loads(path.read_text())


def summary(results: Results) -> dict[str, dict[str, str]]:
    """What `bench` prints for one noise level, by solver and column."""
    (noise,) = results.noise_levels
    table = summary_table(results, noise)
    columns = [name for group in table.groups for name in group.columns]
    return {
        solver: {name: cell.text for name, cell in zip(columns, table.row(k), strict=True)}
        for k, solver in enumerate(results.solvers)
    }


def commands(*names: str) -> str:
    """As a block of Markdown. A long one is broken between options."""
    lines = []
    for name in names:
        lines.append("pfmtrlp bench")
        for option in f" {BENCHMARKS[name]}".replace(" --", "\n --").split("\n"):
            if lines[-1] != "pfmtrlp bench" and len(lines[-1] + option) > _LINE_LENGTH:
                lines[-1:] = f"{lines[-1]} \\", "   "
            lines[-1] += option
    return "\n".join(["```sh", *lines, "```\n"])
