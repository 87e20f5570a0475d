"""The runs of a plan so far, kept on disk as they finish."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pfmtrlp_cli.base.files import write_atomically
from pfmtrlp_cli.bench.plan import Plan
from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.bench.run import Run


class Journal:
    def __init__(self, plan: Plan, environment: dict[str, Any], paths: Sequence[Path]) -> None:
        self.done: dict[str, Run] = {}
        """By fingerprint."""
        self._plan, self._environment, self._paths = plan, environment, paths

    @property
    def results(self) -> Results:
        runs = [self.done[key] for key in self._plan.tasks if key in self.done]
        return Results(self._environment, self._plan.describe(), runs)

    def add(self, run: Run) -> None:
        self.done[run.fingerprint] = run
        for path in self._paths:
            write_atomically(path, self.results.to_json())

    def resume(self, tell: Callable[[str], None]) -> None:
        """Take over the stored runs that match. A file that has others is copied first."""
        for path in filter(Path.is_file, self._paths):
            stored = read_results(path)
            reusable = self._plan.reusable(stored.runs)
            self.done |= reusable
            tell(f"Resuming: {len(reusable)} of {len(self._plan.tasks)} runs are in {path}")
            if reusable and stored.environment.get("cpu") != self._environment["cpu"]:
                tell("Their times are from another kind of processor")
            if others := sum(run.fingerprint not in self._plan.tasks for run in stored.runs):
                tell(f"{others} stored runs do not match, and stay in {_back_up(path)}")


def _back_up(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.bak{count or ''}") for count in itertools.count())
    copy = next(name for name in names if not name.exists())
    write_atomically(copy, path.read_bytes())
    return copy
