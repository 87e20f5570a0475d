"""One small set of rows and bounds that cannot all hold, for each fault of a model.

Rows that cannot hold within their columns' bounds are taken first. For the others, the rows in a
Farkas vector show where to look. On each connected group of them, an LP finds the least widening
with which they all hold. At a vertex its prices are an extreme ray of the cone of Farkas vectors,
and so name an irreducible conflict (Gleeson and Ryan, 1990). That conflict's rows are dropped, and
the search goes on until the rest of the model can be solved.
"""

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pfmtrlp_cli.base.clock import Timer
from pfmtrlp_cli.core.watch import OutOfTimeError
from pfmtrlp_cli.model import sensitivity
from pfmtrlp_cli.model.arrays import Indices, Mask, Vector, largest
from pfmtrlp_cli.model.conflicts import Conflict, Conflicts
from pfmtrlp_cli.model.farkas import farkas_terms
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.rounding import ROUNDING
from pfmtrlp_cli.model.settings import Settings
from pfmtrlp_cli.model.solution import Limit, Solution, Stage, Status
from pfmtrlp_cli.model.start import Start
from pfmtrlp_cli.solvers.plus.lone_rows import lone_row_proofs
from pfmtrlp_cli.solvers.plus.proofs import least_distance, least_shift
from pfmtrlp_cli.solvers.plus.solver import solve

# Without a time limit, the search may take this long, or so many times as long as the solve did.
_SECONDS, _TIMES_THE_SOLVE = 2.5, 2


@np.errstate(all="ignore")  # entries near the ends of the range overflow
def find_conflicts(
    problem: Problem, farkas: Vector | None, settings: Settings, spent: float
) -> tuple[Conflicts, tuple[Stage, ...]]:
    """The conflicts, and the stages that found them. `spent` seconds of the time limit are gone."""
    limit, timer = settings.time_limit, Timer(this_thread=settings.threads == 1)
    seconds = max(_SECONDS, _TIMES_THE_SOLVE * spent) if limit is None else limit - spent
    search = _Search(problem, settings, time.monotonic() + seconds)
    try:
        outcome = "done" if search.run(farkas) else "gave up"
    except OutOfTimeError:
        outcome = Status.TIME_LIMIT.value
    by_highs = sum(stage.cpu_time for stage in search.by_highs)
    stages = [Stage("conflicts", "pfmtrlp", 0, timer.seconds()[0] - by_highs, outcome)]
    if search.by_highs:
        steps = sum(stage.iterations for stage in search.by_highs)
        stages.append(Stage("conflicts", "highs", steps, by_highs, "done"))
    found = sorted(search.found, key=lambda conflict: -conflict.amount)
    return Conflicts(tuple(found), outcome == "done", outcome == "gave up"), tuple(stages)


class _Proof(NamedTuple):
    conflict: Conflict
    rows: Indices
    shift: float
    """How far the rows must move if all do."""


class _Search:
    def __init__(self, problem: Problem, settings: Settings, deadline: float) -> None:
        self._deadline = deadline
        self._settings = Settings(
            max_shift=settings.max_shift,
            allow_large_shift=settings.allow_large_shift,
            threads=settings.threads,
            crossover=True,
        )
        self.found = list(_crossed_bounds(problem))
        self.by_highs: list[Stage] = []
        # The model without its costs, and without what has been found to conflict.
        is_crossed = problem.lower > problem.upper
        self._rest = replace(
            _without_rows(problem, problem.row_lower > problem.row_upper),
            c=np.zeros_like(problem.c),
            lower=np.where(is_crossed, -np.inf, problem.lower),
            upper=np.where(is_crossed, np.inf, problem.upper),
        )
        self._by_rows = problem.A.tocsr()

    def run(self, farkas: Vector | None) -> bool:
        """False if the rest can neither be solved nor be shown to hold a conflict."""
        self._take_faults(self._lone_rows())
        if farkas is not None and farkas.any():
            self._take_faults(self._beyond_limit(farkas != 0))
            if not self.found:
                self._take_worst(farkas != 0)
        everywhere = np.ones(self._rest.A.shape[0], bool)
        while True:
            rest = self._solve(self._rest)
            # Where noise is all that there is, a solver that does not repair has stopped at that.
            if rest.status.is_solved and (self.found or rest.farkas is None):
                return True
            if rest.farkas is None:  # it has stalled, and noise must not pass for the cause
                has_more = self._take_faults(self._beyond_limit(everywhere))
            else:
                has_more = self._take_from(rest.farkas != 0) or self._take_from(everywhere)
            if not has_more:
                return False

    def _take_from(self, is_suspect: Mask) -> bool:
        return (
            self._take_faults(self._lone_rows())
            or self._take_faults(self._beyond_limit(is_suspect))
            or self._take_worst(is_suspect)
        )

    def _take_faults(self, proofs: Iterable[_Proof]) -> bool:
        """Note those that no allowed shift ends, and that need no row of an earlier one."""
        before, is_dropped = len(self.found), np.zeros(self._rest.A.shape[0], bool)
        for proof in proofs:
            if proof.shift > self._settings.max_shift and not is_dropped[proof.rows].any():
                self.found.append(proof.conflict)
                is_dropped[proof.rows] = True
        self._rest = _without_rows(self._rest, is_dropped)
        return len(self.found) > before

    def _take_worst(self, is_suspect: Mask) -> bool:
        """For when each shift is within the limit, but some are large beside their rows."""
        firsts = (islice(self._conflicts_in(rows, 0.0), 1) for rows in self._groups(is_suspect))
        proofs = chain(self._lone_rows(), *firsts)
        worst = max(proofs, key=lambda proof: proof.conflict.amount, default=None)
        return worst is not None and self._take_faults([worst._replace(shift=np.inf)])

    def _lone_rows(self) -> Iterator[_Proof]:
        for rows, y in lone_row_proofs(self._rest):
            self._seconds_left()
            order = np.argsort(rows)
            if proof := _proof(self._part(rows[order]), rows[order], y[order]):
                yield proof

    def _beyond_limit(self, is_suspect: Mask) -> Iterator[_Proof]:
        for rows in self._groups(is_suspect):
            yield from self._conflicts_in(rows, self._settings.max_shift)

    def _groups(self, is_suspect: Mask) -> list[Indices]:
        """No two of them share a column. A row by itself takes no LP, and is left out."""
        has_bound = np.isfinite(self._rest.row_lower) | np.isfinite(self._rest.row_upper)
        rows = np.flatnonzero(is_suspect & has_bound)
        A = self._by_rows[rows]
        labels = connected_components(sparse.block_array([[None, A], [A.T, None]]))[1][: len(rows)]
        order = np.argsort(labels, kind="stable")
        groups = np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)
        return [group for group in groups if len(group) > 1]

    def _conflicts_in(self, rows: Indices, room: float) -> Iterator[_Proof]:
        """Those that remain if each row may move by `room`. They share no row."""
        part, count = self._part(rows), len(rows)
        widened, start = _widened(part, room), None
        while np.isfinite([widened.row_lower, widened.row_upper]).any():
            solution = self._solve(widened, start)
            if solution.status is not Status.OPTIMAL or solution.y is None:
                return
            y = solution.y[:count] + solution.y[count:]
            if not (proof := _proof(part, rows, y)) or proof.shift <= room:
                return
            yield proof
            basis = sensitivity.basis(widened, solution)
            start = None if basis is None else Start(basis)
            widened = _without_rows(widened, np.tile(y != 0, 2))

    def _part(self, rows: Indices) -> Problem:
        """These rows, with the columns that they have."""
        rest, A = self._rest, self._by_rows[rows]
        columns, renumbered = np.unique(A.indices, return_inverse=True)
        return Problem(
            A=sparse.csr_array((A.data, renumbered, A.indptr), shape=(len(rows), len(columns))),
            c=np.zeros(len(columns)),
            row_lower=rest.row_lower[rows],
            row_upper=rest.row_upper[rows],
            lower=rest.lower[columns],
            upper=rest.upper[columns],
            row_names=tuple(rest.row_names[i] for i in rows),
            column_names=tuple(rest.column_names[j] for j in columns),
        )

    def _solve(self, problem: Problem, start: Start | None = None) -> Solution:
        solution = solve(problem, replace(self._settings, time_limit=self._seconds_left()), start)
        self.by_highs += [stage for stage in solution.stages if stage.by == "highs"]
        if solution.status is Status.TIME_LIMIT:
            raise OutOfTimeError
        return solution

    def _seconds_left(self) -> float:
        if (seconds := self._deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        return seconds


def _proof(part: Problem, rows: Indices, y: Vector) -> _Proof | None:
    """`part` has these rows of the model. None unless y shows that they cannot all hold."""
    y = y / largest(y)
    if not least_distance(part, y, ROUNDING):
        return None
    return _Proof(_conflict(part, y), rows[y != 0], least_shift(part, y))


def _widened(part: Problem, room: float) -> Problem:
    """Minimise t with lower ≤ Ax + tw in the first half of the rows, and Ax − tw ≤ upper.

    w holds the rows' 1-norms. So their units do not matter, and long rows are avoided. Each
    bound has moved outwards by `room`, so that noise cannot hide a fault.
    """
    norms = abs(part.A).sum(axis=1)
    w = np.where((norms > 0) & (norms < np.inf), norms, 1.0)[:, None]
    no_bound = np.full(len(norms), np.inf)
    return Problem(
        A=sparse.block_array([[part.A, w], [part.A, -w]]),
        c=np.append(part.c, 1.0),
        row_lower=np.append(part.row_lower - room, -no_bound),
        row_upper=np.append(no_bound, part.row_upper + room),
        lower=np.append(part.lower, 0.0),
        upper=np.append(part.upper, np.inf),
    )


def _without_rows(problem: Problem, is_dropped: Mask) -> Problem:
    lower = np.where(is_dropped, -np.inf, problem.row_lower)
    upper = np.where(is_dropped, np.inf, problem.row_upper)
    return replace(problem, row_lower=lower, row_upper=upper)


def _conflict(problem: Problem, farkas: Vector) -> Conflict:
    """The largest entry of `farkas` is one."""
    weights, bounds = farkas_terms(problem, farkas)
    names, m = problem.row_names + problem.column_names, len(farkas)
    terms, is_fixed = weights * bounds, problem.is_fixed
    members = (
        Limit(
            kind="row" if k < m else "column",
            name=names[k],
            relation="=" if is_fixed[k] else ">=" if weights[k] > 0 else "<=",
            value=float(bounds[k]) + 0.0,
        )
        for k in sorted(weights.nonzero()[0], key=lambda k: -abs(terms[k]))
    )
    return Conflict(tuple(members), float(terms.sum()))


def _crossed_bounds(problem: Problem) -> Iterator[Conflict]:
    for kind, names, lower, upper in (
        ("row", problem.row_names, problem.row_lower, problem.row_upper),
        ("column", problem.column_names, problem.lower, problem.upper),
    ):
        for k in np.flatnonzero(lower > upper):
            low, high = float(lower[k]), float(upper[k])
            members = Limit(kind, names[k], ">=", low), Limit(kind, names[k], "<=", high)
            yield Conflict(members, low - high)
