"""The runs of a plan so far, kept on disk as they finish."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pfmtrlp_cli.base.errors import InputError
from pfmtrlp_cli.base.files import back_up, locked, write_atomically
from pfmtrlp_cli.bench import study
from pfmtrlp_cli.bench.plan import Plan
from pfmtrlp_cli.bench.results import Results, read_results
from pfmtrlp_cli.bench.run import Run

Tell = Callable[[str], None]


class ResultsFile:
    """Whatever else the file holds, from before or from another bench at work, is not lost."""

    def __init__(self, path: Path, tell: Tell) -> None:
        self.path, self._tell = path, tell
        self._last_seen = self._content()
        self._is_ours = False
        self._shared: Results | None = None

    def take_over(self) -> None:
        """What the file holds now is part of what will be saved, so it needs no copy."""
        self._is_ours = True

    def save(self, results: Results) -> None:
        with locked(self.path):
            content = self._content()
            if content != self._last_seen and content:
                self._share(results)
            elif content and not self._is_ours and content != results.to_json().encode():
                self._keep_a_copy("already existed")
            whole = results
            if self._shared:
                whole = replace(study.merge([self._shared, results]), check=results.check)
            write_atomically(self.path, text := whole.to_json())
            self._last_seen, self._is_ours = text.encode(), True

    def _share(self, results: Results) -> None:
        """Another process has written. Its runs stay in the file if they can stand beside ours."""
        with suppress(InputError):
            theirs, ours = read_results(self.path), {run.key: run for run in results.runs}
            parts = [*filter(None, [self._shared]), theirs, results]
            clash = any(
                ours.get(run.key, run).fingerprint != run.fingerprint for run in theirs.runs
            )
            if not (clash or study.obstacle(parts) or study.differences(parts)):
                if not self._shared:
                    self._tell(
                        f"Another bench writes to {self.path} too; it holds the runs of both"
                    )
                self._shared = study.merge(parts[:-1])
                return
        self._keep_a_copy("was written by another command")

    def _keep_a_copy(self, reason: str) -> None:
        self._tell(f"{self.path} {reason}, and is kept as {back_up(self.path)}")

    def _content(self) -> bytes:
        return self.path.read_bytes() if self.path.is_file() else b""


class Journal:
    def __init__(
        self, plan: Plan, environment: dict[str, Any], files: Sequence[ResultsFile]
    ) -> None:
        self.done: dict[str, Run] = {}
        """By fingerprint."""
        self._plan, self._environment, self._files = plan, environment, files

    @property
    def results(self) -> Results:
        keys, done = self._plan.keys, self.done
        runs = [done[fingerprint] for fingerprint in keys if fingerprint in done]
        missing = tuple(key for fingerprint, key in keys.items() if fingerprint not in done)
        return Results(self._environment, self._plan.describe(), runs, missing)

    def add(self, run: Run) -> None:
        self.done[run.fingerprint] = run
        for file in self._files:
            file.save(self.results)

    def resume(self, tell: Tell) -> None:
        """Take over the stored runs that match. A file that has others will be copied first."""
        for file in (file for file in self._files if file.path.is_file()):
            stored = read_results(file.path)
            reusable = self._plan.reusable(stored.runs)
            self.done |= reusable
            tell(f"Resuming: {len(reusable)} of {len(self._plan.tasks)} runs are in {file.path}")
            if reusable and stored.environment.get("cpu") != self._environment["cpu"]:
                tell("Their times are from another kind of processor")
            if others := sum(run.fingerprint not in self._plan.tasks for run in stored.runs):
                tell(f"Stored runs that do not match: {others}")
            else:
                file.take_over()
