"""One small set of rows and bounds that cannot all hold, for each fault of a model.

The rows in a Farkas vector show where to look. On each connected group of them, an LP finds the
least widening with which they all hold. At a vertex its prices are an extreme ray of the cone of
Farkas vectors, and so name an irreducible conflict (Gleeson and Ryan, 1990). That conflict's rows
are dropped, and the search goes on until the rest of the model can be solved.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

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
from pfmtrlp_cli.solvers.plus.proofs import least_distance, least_shift
from pfmtrlp_cli.solvers.plus.solver import solve

# Without a time limit, the search may take this long, or so many times as long as the solve did.
_SECONDS, _TIMES_THE_SOLVE = 2.5, 2


@np.errstate(all="ignore")  # entries near the ends of the range overflow
def find_conflicts(
    problem: Problem, farkas: Vector | None, settings: Settings, spent: float
) -> tuple[Conflicts, tuple[Stage, ...]]:
    """With what ran. `spent` seconds of the time limit are gone."""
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
    return Conflicts(tuple(found), outcome == "done"), tuple(stages)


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
        if farkas is not None and farkas.any():
            self._take_from(farkas != 0)
        while (rest := self._solve(self._rest)).status is Status.INFEASIBLE:
            assert rest.certificate is not None
            everywhere = np.ones(len(rest.certificate), bool)
            if not (self._take_from(rest.certificate != 0) or self._take_from(everywhere)):
                return False
        return rest.status.is_solved

    def _take_from(self, is_suspect: Mask) -> bool:
        """Note the conflicts among these rows that no allowed shift ends, or else the worst."""
        before, slight = len(self.found), []
        is_dropped = np.zeros_like(is_suspect)
        for rows in self._groups(is_suspect.nonzero()[0]):
            for conflict, members, shift in self._conflicts_in(rows):
                if shift <= self._settings.max_shift:
                    slight.append((conflict, members))
                    break
                self.found.append(conflict)
                is_dropped[members] = True
        if slight and len(self.found) == before:
            conflict, members = max(slight, key=lambda each: each[0].amount)
            self.found.append(conflict)
            is_dropped[members] = True
        self._rest = _without_rows(self._rest, is_dropped)
        return len(self.found) > before

    def _groups(self, rows: Indices) -> list[Indices]:
        """No two of them share a column."""
        A = self._by_rows[rows]
        labels = connected_components(sparse.block_array([[None, A], [A.T, None]]))[1][: len(rows)]
        order = np.argsort(labels, kind="stable")
        return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)

    def _conflicts_in(self, rows: Indices) -> Iterator[tuple[Conflict, Indices, float]]:
        """Each with its rows, and with how far they must move if all do."""
        part, count = self._part(rows), len(rows)
        widened, start = _widened(part), None
        while np.isfinite([widened.row_lower, widened.row_upper]).any():
            solution = self._solve(widened, start)
            if solution.status is not Status.OPTIMAL or solution.y is None:
                return
            y = solution.y[:count] + solution.y[count:]
            y /= largest(y)
            if not least_distance(part, y, ROUNDING):
                return
            yield _conflict(part, y), rows[y != 0], least_shift(part, y)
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
        if (seconds := self._deadline - time.monotonic()) <= 0:
            raise OutOfTimeError
        solution = solve(problem, replace(self._settings, time_limit=seconds), start)
        self.by_highs += [stage for stage in solution.stages if stage.by == "highs"]
        if solution.status is Status.TIME_LIMIT:
            raise OutOfTimeError
        return solution


def _widened(part: Problem) -> Problem:
    """Minimise t with lower ≤ Ax + tw in the first half of the rows, and Ax − tw ≤ upper.

    w holds the rows' 1-norms. So their units do not matter, and long rows are avoided.
    """
    norms = abs(part.A).sum(axis=1)
    w, none = (
        np.where((norms > 0) & (norms < np.inf), norms, 1.0)[:, None],
        np.full(len(norms), np.inf),
    )
    return Problem(
        A=sparse.block_array([[part.A, w], [part.A, -w]]),
        c=np.append(part.c, 1.0),
        row_lower=np.append(part.row_lower, -none),
        row_upper=np.append(none, part.row_upper),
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
