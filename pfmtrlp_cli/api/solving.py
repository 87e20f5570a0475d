"""Reading and solving from Python."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pfmtrlp_cli.base.errors import InputError, out_of_memory
from pfmtrlp_cli.formats.reader import read_file
from pfmtrlp_cli.formats.readings_table import from_mapping, read_table
from pfmtrlp_cli.model import sensitivity
from pfmtrlp_cli.model.arrays import Mask, Vector
from pfmtrlp_cli.model.diagnosis import Estimate, Reading, Suspect
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.problem import Problem, checked_vector
from pfmtrlp_cli.model.readings import Readings
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Limit, Stage, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.problems.instances import STANDARD_INPUT, Instance, load, locate
from pfmtrlp_cli.problems.store import Store
from pfmtrlp_cli.solvers.attempt import Attempt, Task, attempt
from pfmtrlp_cli.solvers.registry import DEFAULT_SOLVER, find_solver

Measured = str | os.PathLike[str] | Mapping[str, object]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A solver's answer with the verifier's measures. What there is none of is None."""

    status: Status
    verified: bool
    """Whether there is `evidence` of any grade."""
    objective: float | None
    x: Vector | None
    y: Vector | None
    """∂objective/∂rhs for each row."""
    shift: float | None
    """‖b̂ − b‖∞."""
    row_shift: Vector | None
    """b̂ − b, if b moved. With `infeasible`, the move that would be needed."""
    certificate: Vector | None
    kkt_error: float | None
    gap: float | None
    iterations: int | None
    cpu_time: float | None
    message: str
    evidence: Evidence | None = None
    crossover_iterations: int | None = None
    """None if no crossover ran."""
    crossover_note: str = ""
    """The steps from the interior point to the vertex, in words."""
    distance_lower_bound: float | None = None
    """No b̂ that fits is nearer to b than this in the 2-norm, by `certificate`."""
    conflict: tuple[Limit, ...] = ()
    """With `infeasible`, a few rows and bounds that cannot all hold."""
    warnings: tuple[str, ...] = ()
    chi_square: float | None = None
    """This and the fields down to `binding` are the diagnosis of `measured` readings."""
    chi_square_lower_bound: float | None = None
    degrees_of_freedom: int | None = None
    p_value: float | None = None
    active_bounds: int | None = None
    suspects: list[str] = field(default_factory=list)
    suspect_groups: tuple[Suspect, ...] = ()
    """The suspects, with those together that the data cannot tell apart."""
    readings: dict[str, Reading] = field(default_factory=dict)
    inferred: dict[str, Estimate] = field(default_factory=dict)
    """The unmeasured columns that the readings and balances determine."""
    unobservable: list[str] = field(default_factory=list)
    """The columns that they leave open. Their x comes from the objective."""
    binding: tuple[Limit, ...] = ()
    """The bounds and inequalities that the repair presses against."""
    row_activity: Vector | None = None
    """Ax."""
    reduced_cost: Vector | None = None
    """c − Aᵀy."""
    basis: sensitivity.Basis | None = None
    """At a vertex, the status of each of the `columns` and `rows`."""
    stages: tuple[Stage, ...] = ()
    """What ran, in order, each with its `name`, `by`, `iterations`, `cpu_time` and `outcome`."""
    objective_exact: str | None = None
    """With `exact`, the proven optimum as a fraction, such as "-406659/875"."""
    repair_certificate: Vector | None = None
    """After a repair, the Farkas vector of b as given, even if the status is `unbounded`."""
    conflicts: tuple[tuple[Limit, ...], ...] = ()
    """One for each separate fault. They share no row, and `conflict` is the first."""
    conflict_amounts: tuple[float, ...] = ()
    """For each, the least that one of its rows would have to move to end it."""
    conflicts_complete: bool | None = None
    """With `infeasible`, False if the search was cut short."""
    norm: int = 2
    """The norm in which `row_shift` is the least."""
    cost_range: Vector | None = None
    """With `ranging`, the low and high cost of each column at which the basis stays optimal."""
    rhs_range: Vector | None = None
    """The same for each row's right-hand side."""
    one_sided_prices: Vector | None = None
    """With `ranging`, each row's price as its right-hand side falls and rises. NaN if unchecked."""
    price_differs: Mask | None = None
    """The rows in which those two are known to differ."""

    @property
    def success(self) -> bool:
        """A verified `optimal` or `repaired` point."""
        return self.verified and self.status.is_solved


def read(source: str | os.PathLike[str]) -> Problem:
    """The problem in a file, or one that `pfmtrlp list` names. Raises InputError.

    What the reader had to decide or leave out comes as a UserWarning, and stays in `warnings`.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read takes a path or a name, not {type(source).__name__}")
    if os.path.isfile(source) and os.fspath(source) != STANDARD_INPUT:  # noqa: PTH113
        problem = read_file(Path(source))
    else:
        store = Store.configured(warn=lambda message: warnings.warn(message, stacklevel=2))
        problem = load(locate(os.fspath(source), store), store).problem
    for message in problem.warnings:
        warnings.warn(message, stacklevel=2)
    return problem


def solve(
    problem: Problem,
    solver: str = DEFAULT_SOLVER,
    *,
    max_shift: float | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    threads: int = 1,
    crossover: bool = True,
    measured: Measured | None = None,
    max_sigmas: float | None = None,
    simplex_first: bool = True,
    exact: bool = False,
    ranging: bool = False,
    start: Result | None = None,
    norm: int = 2,
) -> Result:
    """Solve in this process, and verify. Running out of memory gives the status `error`.

    Without `max_shift`, b may move by 1e-4, and only by little beside the model's own numbers.
    With `norm=1`, it moves by the least sum of absolute shifts, and so in few rows.
    With `measured`, a CSV file or a mapping of readings, only those move, by up to `max_sigmas`.
    With `exact`, the answer is proven in fractions, within `time_limit` or else 60 seconds.
    With `ranging`, the result says how far each cost and right-hand side can move.
    With `start`, the result for a problem of the same shape, the solve goes on from its basis.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, as from read(), not {type(problem).__name__}")
    settings = Settings(
        tol=tol,
        max_iter=max_iter,
        time_limit=time_limit,
        threads=threads,
        crossover=crossover,
        simplex_first=simplex_first,
        norm=norm,
    )
    if max_shift is not None:
        settings = settings.with_max_shift(max_shift)
    if measured is None and max_sigmas is not None:
        raise InputError("max_sigmas needs measured")
    if measured is not None and max_shift is not None:
        raise InputError("with measured, max_sigmas takes the place of max_shift")
    readings = None if measured is None else _readings(problem, measured, max_sigmas)
    name = find_solver(solver).name
    task = Task(
        Instance(problem),
        name,
        settings,
        name_conflict=True,
        readings=readings,
        shares_process=True,
        exact=exact,
        ranging=ranging,
        start=None if start is None else _start(problem, start),
    )
    try:
        return _result(problem, attempt(task))
    except MemoryError as error:
        return _result(problem, Attempt.failed(Status.ERROR, out_of_memory(error)))


def _start(problem: Problem, result: object) -> Start | None:
    """None if the result has no basis."""
    if not isinstance(result, Result):
        raise InputError(f"start takes a Result, as from solve(), not {type(result).__name__}")
    if (basis := result.basis) is None:
        return None
    if not isinstance(basis, sensitivity.Basis):
        raise InputError(f"the start's basis must be a Basis, not {type(basis).__name__}")
    shape, (m, n) = (len(basis.rows), len(basis.columns)), problem.A.shape
    if shape != (m, n):
        raise InputError(f"the start is for a problem of {shape[0]} × {shape[1]}, not {m} × {n}")
    if result.row_shift is None or result.certificate is None:
        return Start(basis)
    shift = checked_vector("the start's row_shift", result.row_shift, m)
    return Start(basis, shift, checked_vector("the start's certificate", result.certificate, m))


def _readings(problem: Problem, measured: object, max_sigmas: float | None) -> Readings:
    if isinstance(measured, str | os.PathLike):
        return Readings.of(problem, read_table(Path(measured)), max_sigmas)
    if isinstance(measured, Mapping):
        return Readings.of(problem, from_mapping(measured), max_sigmas)
    raise InputError(f"measured takes a path or a mapping, not {type(measured).__name__}")


def _result(problem: Problem, outcome: Attempt) -> Result:
    solution, verdict = outcome.solution, outcome.verdict
    activity = sensitivity.row_activity(problem, solution)
    result = Result(
        status=solution.status,
        verified=verdict.verified,
        evidence=verdict.evidence,
        objective=verdict.objective,
        x=solution.x,
        y=solution.y,
        shift=verdict.shift,
        row_shift=solution.shift,
        certificate=solution.evidence,
        repair_certificate=solution.repair_certificate,
        kkt_error=verdict.kkt_error,
        gap=verdict.gap,
        iterations=solution.iterations,
        cpu_time=outcome.cpu_time,
        message=outcome.message,
        crossover_iterations=solution.crossover_iterations,
        crossover_note=solution.crossover_note,
        distance_lower_bound=verdict.distance_lower_bound,
        warnings=problem.warnings + verdict.warnings,
        conflict=outcome.conflicts.first,
        conflicts=tuple(each.members for each in outcome.conflicts.found),
        conflict_amounts=tuple(each.amount for each in outcome.conflicts.found),
        conflicts_complete=outcome.conflicts.is_complete,
        norm=solution.norm,
        row_activity=activity,
        reduced_cost=sensitivity.reduced_cost(problem, solution),
        basis=sensitivity.basis(problem, solution, activity),
        stages=solution.stages,
        objective_exact=verdict.objective_exact,
    )
    if (ranging := outcome.ranging) is not None:
        result = replace(
            result,
            cost_range=ranging.cost_range,
            rhs_range=ranging.rhs_range,
            one_sided_prices=ranging.one_sided_prices,
            price_differs=ranging.price_differs,
        )
    if (diagnosis := solution.diagnosis) is None:
        return result
    return replace(
        result,
        chi_square=diagnosis.chi_square,
        chi_square_lower_bound=verdict.chi_square_lower_bound,
        degrees_of_freedom=diagnosis.degrees_of_freedom,
        p_value=diagnosis.p_value,
        active_bounds=diagnosis.active_bounds,
        suspects=diagnosis.suspect_names,
        suspect_groups=diagnosis.suspects,
        readings=diagnosis.readings,
        inferred=diagnosis.inferred,
        unobservable=list(diagnosis.unobservable),
        binding=diagnosis.binding,
    )
