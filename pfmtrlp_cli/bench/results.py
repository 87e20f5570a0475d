"""The results file: runs, with the settings and the environment that produced them."""

import json
import math
from collections.abc import Sequence
from dataclasses import MISSING, dataclass, fields, replace
from functools import lru_cache
from itertools import islice, product
from pathlib import Path
from typing import Any, get_args

from pfmtrlp_cli.base.errors import InputError, did_you_mean, quoted
from pfmtrlp_cli.base.printable import printable
from pfmtrlp_cli.bench.contradictions import with_contradictions
from pfmtrlp_cli.bench.run import Run, RunKey
from pfmtrlp_cli.formats.reader import file_bytes
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.noise_kind import PAPER_NOISE, NoiseKind
from pfmtrlp_cli.model.solution import Stage, Status
from pfmtrlp_cli.solvers.registry import heading_of

FORMAT_VERSION = 1
_KEY_NAMES = "problem", "solver", "noise", "seed"
# A damaged count of seeds must not cost hours.
_MOST_PLANNED = 10**6


@dataclass(frozen=True)
class Results:
    environment: dict[str, Any]
    settings: dict[str, Any]
    runs: list[Run]
    missing: tuple[RunKey, ...] = ()
    """The runs that were planned, and have not been done."""
    check: dict[str, Any] | None = None
    """The verdict of the gate, if there was one."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "runs", with_contradictions(self.runs))

    @property
    def title(self) -> str:
        return str(self.settings.get("title") or "Results")

    def heading(self, solver: str) -> str:
        return printable(heading_of(solver, crossover=self.settings.get("crossover") is True))

    @property
    def solvers(self) -> list[str]:
        return list(dict.fromkeys(run.solver for run in self.runs))

    @property
    def noise_levels(self) -> list[float]:
        return list(dict.fromkeys(run.noise for run in self.runs))

    @property
    def noise_kind(self) -> NoiseKind:
        model, on = self.settings.get("noise_model"), self.settings.get("noise_on")
        if isinstance(model, str) and isinstance(on, list):
            return NoiseKind.of(model, map(str, on))
        return PAPER_NOISE

    @property
    def reference(self) -> str | None:
        """The solver that ratios are taken against, if one was chosen and has runs here."""
        chosen = self.settings.get("reference")
        return chosen if chosen in self.solvers else None

    def with_reference(self, name: str | None) -> "Results":
        """None leaves the stored choice."""
        if name is None:
            return self
        chosen = named_solver(name, self.solvers, crossover=self.settings.get("crossover") is True)
        return replace(self, settings=self.settings | {"reference": chosen})

    def to_json(self) -> str:
        """One line for each run, so that a change to a baseline reads well as a diff."""
        head = {
            "format_version": FORMAT_VERSION,
            "environment": self.environment,
            "settings": self.settings,
            "complete": not self.missing,
            "missing": [dict(zip(_KEY_NAMES, key, strict=True)) for key in self.missing],
        } | ({} if self.check is None else {"check": self.check})
        lines = [f' "{key}": {json.dumps(value)},' for key, value in head.items()]
        runs = ",\n".join(map(_line, self.runs))
        return "\n".join(["{", *lines, ' "runs": [', runs, " ]", "}", ""])


def named_solver(name: str, solvers: Sequence[str], *, crossover: bool = False) -> str:
    """The one of `solvers` that --reference means, by its name or by its heading or label."""
    if name in solvers:
        return name
    spellings = {each: (each, heading_of(each), heading_of(each, crossover)) for each in solvers}
    found = [each for each in solvers if name.lower() in map(str.lower, spellings[each])]
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(f"the reference {quoted(name)} could be {' or '.join(found)}")
    known = (spelling for each in spellings.values() for spelling in reversed(each))
    choice = f"the solvers ({', '.join(solvers)}){did_you_mean(name, known)}"
    raise InputError(f"the reference {quoted(name)} is not among {choice}")


@lru_cache(maxsize=2**16)  # the file is written again after every run
def _line(run: Run) -> str:
    return f"  {json.dumps(run.record(), allow_nan=False)}"


def holds_results(path: Path) -> bool:
    try:
        return path.is_file() and bool(read_results(path).runs)
    except InputError:
        return False


def read_results(path: Path) -> Results:
    data = file_bytes(path)
    try:
        content = json.loads(data, parse_constant=lambda constant: None)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a results file: invalid JSON ({error})") from error
    if not (isinstance(content, dict) and "format_version" in content):
        raise InputError(f"{path}: not a results file; 'bench --output FILE.json' writes one")
    if content["format_version"] != FORMAT_VERSION:
        found = f"format_version {content['format_version']!r}"
        raise InputError(f"{path}: {found}, but this release reads {FORMAT_VERSION}; upgrade")
    for key, kind in {"environment": dict, "settings": dict, "runs": list}.items():
        if not isinstance(content.get(key), kind):
            raise InputError(f"{path}: {quoted(key)} is missing or of the wrong type")
    runs = [_read_run(run, f"{path}: run {k}") for k, run in enumerate(content["runs"], 1)]
    check = content["check"] if isinstance(content.get("check"), dict) else None
    try:
        missing = _missing(content, runs)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{path}: 'missing' or 'settings' is damaged ({error!r})") from error
    return Results(content["environment"], content["settings"], runs, missing, check)


def _missing(content: dict[str, Any], runs: list[Run]) -> tuple[RunKey, ...]:
    """A file without this list has its plan in the settings."""
    settings, planned = content["settings"], []
    if "missing" in content:
        planned = [tuple(record[name] for name in _KEY_NAMES) for record in content["missing"]]
    elif settings.keys() >= {"problems", "solvers", "noise", "seed", "seeds"}:
        for noise in settings["noise"]:
            count = min(settings["seeds"], _MOST_PLANNED) if noise else 1
            seeds = range(settings["seed"], settings["seed"] + count)
            cases = product(settings["problems"], settings["solvers"], [noise], seeds)
            planned += islice(cases, _MOST_PLANNED)
    keys = (
        (str(name), str(solver), float(noise), int(seed)) for name, solver, noise, seed in planned
    )
    done = {run.key for run in runs}
    return tuple(key for key in keys if key not in done)


def _read_run(record: object, where: str) -> Run:
    values = _read_fields(Run, record, where)
    stages = record.get("stages", []) if isinstance(record, dict) else None
    if not isinstance(stages, list):
        raise InputError(f"{where} has no valid 'stages'")
    values["stages"] = tuple(
        Stage(**_read_fields(Stage, stage, f"{where}, stage {k}"))
        for k, stage in enumerate(stages, 1)
    )
    return Run(**values)


def _read_fields(kind: type[Run | Stage], record: object, where: str) -> dict[str, Any]:
    """Those that hold a single value. Keys that this release does not know are passed over."""
    if not isinstance(record, dict):
        raise InputError(f"{where} is not an object")
    values: dict[str, Any] = {}
    for field in fields(kind):
        if field.name == "stages" or (field.name not in record and field.default is not MISSING):
            continue
        value, kinds = record.get(field.name), get_args(field.type) or (field.type,)
        if Status in kinds and value in list(Status):
            value = Status(value)
        elif Evidence in kinds and value in list(Evidence):
            value = Evidence(value)
        elif float in kinds and type(value) is int and value.bit_length() < 1000:
            value = float(value)
        if type(value) not in kinds or (isinstance(value, float) and not math.isfinite(value)):
            raise InputError(f"{where} has no valid {quoted(field.name)}")
        values[field.name] = value
    return values
