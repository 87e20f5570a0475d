"""The benchmarks behind the figures in the docs. Each is a command that anyone can run."""

import subprocess
import sys
from pathlib import Path

from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.problems.names import members

FOLDER = Path("build/figures")
UNMEASURED = "osa-60"
_OURS = "--solver pfmtrlp-plus"
_HIGHS = "--solver highs --time-limit 30"
_OTHERS = "highs-ipx", "hipo", "linprog", "clarabel", "piqp"
_RIVALS = " ".join([_HIGHS, *(f"--solver {name}" for name in _OTHERS)])
_KENNINGTON = " ".join(name for name in members("kennington") if name != UNMEASURED)
BENCHMARKS = {
    "netlib": f"--set netlib {_OURS} {_HIGHS}",
    "kennington": f"{_KENNINGTON} {_OURS} {_HIGHS}",
    "large": f"--set large {_OURS} {_HIGHS}",
    "fullrank": f"--set fullrank {_OURS} {_HIGHS}",
    "netlib-crossover": f"--set netlib {_OURS} --crossover {_RIVALS}",
    "kennington-crossover": f"{_KENNINGTON} {_OURS} --crossover {_RIVALS}",
    "large-crossover": f"--set large {_OURS} --crossover {_HIGHS}",
    "fullrank-crossover": f"--set fullrank {_OURS} --crossover {_RIVALS}",
    "noisy": f"--noise 1e-5 {_OURS} --crossover --solver linprog-elastic {_RIVALS}",
    "large-noisy": f"--set large --noise 0 --noise 1e-5 {_OURS} --crossover",
    "large-noisy-interior": f"--set large --noise 1e-5 {_OURS}",
    "applied": f"--set applied {_OURS} --crossover",
    "table1": "--set fullrank --solver pfmtrlp --solver linprog --solver pathfollow",
    "table2": "--set paper",
    "table3": "--noise 1e-5",
    "levels": f"--noise 1e-7 --noise 1e-5 --noise 1e-3 --seeds 5 {_OURS}",
    "noisy-netlib": f"--set netlib --noise 1e-5 {_OURS}",
    "infeasible": f"--set infeasible {_OURS}",
    "noisy-crossover": f"--noise 1e-5 --seeds 5 {_OURS} --crossover",
    "infeasible-crossover": f"--set infeasible {_OURS} --crossover",
}


def command(name: str) -> str:
    return f"pfmtrlp bench {BENCHMARKS[name]}"


def results(name: str) -> Results:
    """From the folder, after running the benchmark if it is not there."""
    path, unfinished = FOLDER / f"{name}.json", FOLDER / f"{name}.part.json"
    if not path.exists():
        print(command(name), flush=True)
        FOLDER.mkdir(parents=True, exist_ok=True)
        arguments = [*BENCHMARKS[name].split(), "--output", str(unfinished), "--resume"]
        program = [sys.executable, "-m", "pfmtrlp_cli", "bench", *arguments]
        subprocess.run(program, check=True, stdout=subprocess.DEVNULL)
        unfinished.replace(path)
    return read_results(path)
