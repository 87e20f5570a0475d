"""Several results files as one, and a part of one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.phrases import counted
from pfmtrlp_cli.bench.results import Results
from pfmtrlp_cli.bench.run import Run, RunKey
from pfmtrlp_cli.model.noise_kind import NoiseKind
from pfmtrlp_cli.problems.names import canonical_name
from pfmtrlp_cli.solvers.registry import BUILT_IN, DEFAULT_SOLVER

# Runs that differ in these are not alike.
_CONDITIONS = "tol", "max_iter", "max_shift", "time_limit", "threads"
_BY_HEADING = {solver.heading.lower(): name for name, solver in BUILT_IN.items()}


def merge(parts: Sequence[Results]) -> Results:
    """Of two runs for the same problem, solver, noise and seed, the later one counts."""
    if len(parts) == 1:
        return parts[0]
    if reason := obstacle(parts):
        raise InputError(f"cannot merge these results: {reason}")
    runs = {run.key: run for part in parts for run in part.runs}
    missing = dict.fromkeys(key for part in parts for key in part.missing if key not in runs)
    settings = _common(part.settings for part in parts) | {
        "title": " + ".join(dict.fromkeys(t for part in parts for t in part.title.split(" + "))),
        "crossover": True in _crossovers(parts),
    }
    for kind in _noise_kinds(parts):
        settings |= {"noise_model": kind.model, "noise_on": list(kind.on)}
    for name in ("problem_files", "commands"):
        tables = [
            part.settings[name] for part in parts if isinstance(part.settings.get(name), dict)
        ]
        settings[name] = {key: value for table in tables for key, value in table.items()}
    environment = _common(part.environment for part in parts)
    sources = [source for part in parts for source in _sources(part)]
    environment["merged_from"] = [s for k, s in enumerate(sources) if s not in sources[:k]]
    return _described(Results(environment, settings, list(runs.values()), tuple(missing)))


def obstacle(parts: Sequence[Results]) -> str:
    """Why one table of these would mislead. Empty if it would not."""
    if len(_crossovers(parts)) > 1:
        return f"{DEFAULT_SOLVER} ran with crossover and without; --compare sets them side by side"
    if len(kinds := _noise_kinds(parts)) > 1:
        return f"their noise is {' and '.join(map(str, kinds))}; --compare sets them side by side"
    sizes: dict[str, tuple[int, int]] = {}
    for run in (run for part in parts for run in part.runs):
        if sizes.setdefault(run.problem, (run.rows, run.columns)) != (run.rows, run.columns):
            return f"{quoted(run.problem)} names problems of two sizes"
    return ""


def differences(parts: Sequence[Results]) -> list[str]:
    """The conditions in which the parts differ, in words."""
    facts = {name: [part.settings.get(name) for part in parts] for name in _CONDITIONS}
    facts["processor"] = [part.environment.get("cpu") for part in parts]
    facts["crossover"] = ["with" if each else "without" for each in sorted(_crossovers(parts))]
    facts["noise"] = [*_noise_kinds(parts)]
    distinct = {
        name: dict.fromkeys("the default" if value is None else str(value) for value in values)
        for name, values in facts.items()
    }
    return [
        f"the results differ in {name}: {' and '.join(values)}"
        for name, values in distinct.items()
        if len(values) > 1
    ]


def overlap(parts: Sequence[Results]) -> list[str]:
    keys = [run.key for part in parts for run in part.runs]
    repeated = len(keys) - len(set(keys))
    return [f"{counted(repeated, 'run')} in more than one file: the last counts"] * bool(repeated)


@dataclass(frozen=True)
class Selection:
    """An empty list selects all."""

    problems: Sequence[str] = ()
    solvers: Sequence[str] = ()
    noise: Sequence[float] = ()
    seeds: Sequence[int] = ()

    def check_found(self, parts: Iterable[Results]) -> None:
        """A name that selects nothing is a mistake."""
        keys = [key for part in parts for key in _keys(part)]
        for place, (label, wanted) in enumerate(self._lists().items()):
            present = {_plain(key[place]): str(key[place]) for key in keys}
            for value in (value for value in wanted if _plain(value) not in present):
                hint = did_you_mean(value, present.values()) if isinstance(value, str) else ""
                hint = hint or f"; there are {', '.join(list(present.values())[:20])}"
                raise InputError(f"no run has the {label} {value}{hint}")
        if keys and not any(map(self._takes, keys)):
            raise InputError("no run passes all these filters at once")

    def of(self, results: Results) -> Results:
        if not any(self._lists().values()):
            return results
        runs: list[Run] = [run for run in results.runs if self._takes(run.key)]
        missing = tuple(filter(self._takes, results.missing))
        return _described(replace(results, runs=runs, missing=missing, check=None))

    def _lists(self) -> dict[str, Sequence[Any]]:
        return {
            "problem": self.problems,
            "solver": self.solvers,
            "noise": self.noise,
            "seed": self.seeds,
        }

    def _takes(self, key: RunKey) -> bool:
        pairs = zip(key, self._lists().values(), strict=True)
        return all(not wanted or _plain(value) in map(_plain, wanted) for value, wanted in pairs)


def _plain(value: object) -> object:
    """A problem may go by the paper's spelling, and a solver by its heading."""
    if not isinstance(value, str):
        return value
    return _BY_HEADING.get(value.lower()) or canonical_name(value) or value.lower()


def _keys(results: Results) -> list[RunKey]:
    return [*(run.key for run in results.runs), *results.missing]


def _crossovers(parts: Sequence[Results]) -> set[bool]:
    ours = (part for part in parts if any(key[1] == DEFAULT_SOLVER for key in _keys(part)))
    return {part.settings.get("crossover") is True for part in ours}


def _noise_kinds(parts: Sequence[Results]) -> list[NoiseKind]:
    noisy = (part for part in parts if any(key[2] for key in _keys(part)))
    return list(dict.fromkeys(part.noise_kind for part in noisy))


def _sources(part: Results) -> list[Any]:
    earlier = part.environment.get("merged_from")
    own = {"environment": part.environment, "settings": part.settings}
    return earlier if isinstance(earlier, list) else [own]


def _common(records: Iterable[dict[str, Any]]) -> dict[str, Any]:
    first, *others = records
    return {key: value for key, value in first.items() if all(o.get(key) == value for o in others)}


def _described(results: Results) -> Results:
    """With the lists in the settings made to fit the runs."""
    keys = _keys(results)
    names = enumerate(("problems", "solvers", "noise"))
    lists: dict[str, Any] = {name: list(dict.fromkeys(key[k] for key in keys)) for k, name in names}
    seeds = {key[3] for key in keys}
    lists |= {"seed": min(seeds, default=0), "seeds": len(seeds)}
    return replace(results, settings=results.settings | lists)
