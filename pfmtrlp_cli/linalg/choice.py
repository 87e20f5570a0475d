"""Choosing the form with the least predicted time, before anything large is built."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pfmtrlp_cli.base.errors import TooLargeError
from pfmtrlp_cli.base.limits import FACTOR_BYTES
from pfmtrlp_cli.linalg.costs import Cost
from pfmtrlp_cli.linalg.forms import Core, DualNormal, Form, PrimalNormal, QuasiDefinite
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.linalg.normal_matrix import (
    BorderedNormal,
    DenseNormal,
    FilledNormal,
    NormalMatrix,
    ProductSize,
    SparseNormal,
)
from pfmtrlp_cli.linalg.products import count_products

# Dense algebra that takes less than these seconds in all is over before a choice would be made.
_NOT_WORTH_CHOOSING = 1.5e-3
# A guess can be far too low, so the ordering that checks it must promise this many times its cost.
_PROMISE = 5.0
# A D Aᵀ keeps two more digits than the other forms, so it is tried first unless a guess for one of
# them is this many times lower.
_HANDICAP = 3.0
# Those digits are worth this many times the time, once refinement has failed without them.
_PRICE_OF_DIGITS = 4.0
# A dense column has at least this many entries, and this many times the mean.
_DENSE_COUNT, _DENSE_RATIO = 50, 8


class Plan(NamedTuple):
    guess: Cost
    build: Callable[[], Form]
    """For a sparse factor, this finds the ordering and so the true cost."""
    handicap: float = 1.0


def choose_form(A: Rows, At: Rows, *, primal_only: bool = False) -> Form:
    """Raises TooLargeError if none fits."""
    if DenseNormal.predict(At).total < _NOT_WORTH_CHOOSING:
        return PrimalNormal(A, At, DenseNormal(At))
    plans = list(primal_plans(A, At))
    if not primal_only:
        core = Core(A, At)
        ldl = Plan(QuasiDefinite.predict(core), partial(QuasiDefinite, core), _HANDICAP)
        # Aᵀ D A can win if it is the smaller, or if long columns make A D Aᵀ dearer than LDLᵀ.
        is_tall = len(core.columns) < A.height
        if is_tall or min(plan.guess.total for plan in plans) > ldl.guess.total:
            plans += dual_plans(core)
        plans.append(ldl)
    return _quickest(plans)


def steadier_form(A: Rows, At: Rows, form: Form) -> Form | None:
    """A D Aᵀ in one piece, which keeps more digits than the others, if it is not much slower."""
    if isinstance(form, PrimalNormal):
        return None
    most = _PRICE_OF_DIGITS * form.cost.iterating
    plans = [plan for plan in primal_plans(A, At, bordered=False) if plan.guess.iterating < most]
    try:
        steadier = _quickest(plans)
    except TooLargeError:
        return None
    return steadier if steadier.cost.iterating < most else None


def primal_plans(A: Rows, At: Rows, *, bordered: bool = True) -> Iterator[Plan]:
    def build(matrix: Callable[[], NormalMatrix]) -> PrimalNormal:
        return PrimalNormal(A, At, matrix())

    overhead = PrimalNormal.overhead(At)
    for guess, matrix in (*_normal_matrices(A, At), *(_bordered(At) if bordered else ())):
        yield Plan(guess + overhead, partial(build, matrix))


def dual_plans(core: Core) -> Iterator[Plan]:
    def build(matrix: Callable[[], NormalMatrix]) -> DualNormal:
        return DualNormal(core, PrimalNormal(At, A, matrix()))

    At, A = core.At, core.At.transposed()
    if At.height < At.width or count_products(A) < count_products(At):
        overhead = PrimalNormal.overhead(A) + core.overhead
        for guess, matrix in _normal_matrices(At, A):
            yield Plan(guess + overhead, partial(build, matrix), _HANDICAP)


def _quickest(plans: list[Plan]) -> Form:
    limit, best, least_bytes = FACTOR_BYTES.value, None, np.inf
    for guess, build, _ in sorted(plans, key=lambda plan: plan.guess.total * plan.handicap):
        if guess.bytes > limit:
            least_bytes = min(least_bytes, guess.bytes)
        elif not best or best.cost.iterating - guess.iterating > _PROMISE * guess.setup:
            form = build()
            if form.cost.bytes > limit:
                least_bytes = min(least_bytes, form.cost.bytes)
            elif not best or form.cost.iterating < best.cost.iterating:
                best = form
            del form
    if not best:
        raise _too_large(least_bytes, limit)
    best.reorder()
    return best


def _normal_matrices(A: Rows, At: Rows) -> Iterator[tuple[Cost, Callable[[], NormalMatrix]]]:
    size = ProductSize.of(A, At)
    yield DenseNormal.predict(At), partial(DenseNormal, At)
    yield FilledNormal.predict(size), partial(FilledNormal, At, size)
    yield SparseNormal.predict(size), partial(SparseNormal, At, size)


def _bordered(At: Rows) -> Iterator[tuple[Cost, Callable[[], NormalMatrix]]]:
    is_dense = At.counts() > max(_DENSE_COUNT, _DENSE_RATIO * len(At.data) / (At.height or 1))
    if np.count_nonzero(is_dense):
        dense, rest = is_dense.nonzero()[0], At.take((~is_dense).nonzero()[0])
        of_rest = SparseNormal.predict(ProductSize.of(rest.transposed(), rest))
        yield BorderedNormal.predict(At.take(dense), of_rest), partial(BorderedNormal, At, dense)


def _too_large(needed: float, limit: float) -> TooLargeError:
    return TooLargeError(
        f"the factor of the Newton system needs about {needed / 1e9:.3g} GB, and the limit is "
        f"{limit / 1e9:.3g} GB; use the solver highs or highs-ipx, which need no such factor, or "
        f"raise {FACTOR_BYTES.variable} if there is more memory"
    )
