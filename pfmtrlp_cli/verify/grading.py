"""The conditions that each kind of claim must meet, for each grade."""

from dataclasses import dataclass, field

import numpy as np

from pfmtrlp_cli.model.arrays import Vector
from pfmtrlp_cli.model.evidence import Evidence
from pfmtrlp_cli.model.problem import Problem
from pfmtrlp_cli.model.products import row_sums
from pfmtrlp_cli.model.rounding import LAST_DIGITS
from pfmtrlp_cli.model.solution import Solution, Status
from pfmtrlp_cli.verify.basis import is_basis
from pfmtrlp_cli.verify.certificates import Certified
from pfmtrlp_cli.verify.limits import NEAR_ENOUGH, OBJECTIVE_TOLERANCE, PRECISION, TOLERANCE
from pfmtrlp_cli.verify.padding import hidden_residual, objective_allowance
from pfmtrlp_cli.verify.precise import Errors, own_errors
from pfmtrlp_cli.verify.tolerance import Optimality


@dataclass
class Findings:
    """Every test below is written so that NaN fails it."""

    faults: list[str] = field(default_factory=list)
    """Any of these leaves no evidence."""
    doubts: list[str] = field(default_factory=list)
    """Any of these leaves `tolerance` at most."""

    def add_proof(self, proof: Certified) -> None:
        if proof.evidence is not Evidence.PRECISE:
            (self.doubts if proof.evidence else self.faults).append(proof.flaw)

    def add_point(self, problem: Problem, solution: Solution, errors: Optimality) -> None:
        """x meets the rows, with their shift, and the bounds."""
        assert solution.x is not None
        own = own_errors(problem, solution.x, None, solution.shift)
        self._add_primal(problem, errors, own)
        if not self.doubts:
            self._add_hidden(problem, solution, None)

    def add_optimum(self, problem: Problem, solution: Solution, errors: Optimality) -> None:
        assert solution.x is not None
        own = own_errors(problem, solution.x, solution.y, solution.shift, solution.basis)
        self._add_primal(problem, errors, own)
        if not own.misplaced <= PRECISION:
            where, error = problem.place(own.misplaced_at), own.misplaced
            self.doubts.append(f"the multiplier of {where} is wrong by {error:.1e} of its terms")
        if not self.doubts and not _is_objective_settled(problem, solution, own):
            doubt = own.objective_doubt
            self.doubts.append(f"large terms cancel, and leave the objective open by {doubt:.1e}")
        if not self.doubts:
            self._add_basis(problem, solution, own)
        if not self.doubts and solution.basis is None:
            self._add_hidden(problem, solution, solution.y)
        if self.doubts:
            self._add_dual_tolerances(problem, errors)

    def add_repair(self, problem: Problem, solution: Solution, proof: Certified | None) -> None:
        """b has not moved, or else little further than it must."""
        shift = solution.shift
        if shift is None or not shift.any():
            if solution.status is Status.REPAIRED:
                self.doubts.append("it is called repaired, but b has not moved")
        elif proof is None:
            if solution.status is Status.REPAIRED or not is_in_last_digits(problem, solution):
                self.doubts.append("no Farkas vector shows that b must move")
            elif _moves_the_objective(problem, solution):
                self.doubts.append("b has moved in its last digits, and the objective with it")
        elif solution.status is Status.OPTIMAL and not is_in_last_digits(problem, solution):
            self.doubts.append("it is called optimal, but only for a b that has moved")
        elif proof.evidence and not (times := _over_bound(solution, proof)) <= NEAR_ENOUGH:
            self.doubts.append(f"b has moved {times:.3g} times as far as it is shown to need")

    def _add_primal(self, problem: Problem, errors: Optimality, own: Errors) -> None:
        if problem.has_crossed_bounds:
            self.faults.append("the bounds cross")
        if own.violation <= PRECISION:
            return
        where, error = problem.place(own.violation_at), own.violation
        self.doubts.append(f"{where} is violated by {error:.1e} of its terms")
        if not errors.primal_error <= TOLERANCE:
            where, error = problem.place(errors.primal_at), errors.primal_error
            self.faults.append(f"{where} is violated by {error:.1e}, relatively")

    def _add_basis(self, problem: Problem, solution: Solution, own: Errors) -> None:
        if not own.off_basis <= PRECISION:
            self.doubts.append(f"{problem.place(own.off_basis_at)} is not where the basis has it")
        elif solution.basis is not None and not is_basis(problem.A, solution.basis):
            self.doubts.append("the basis is none: it is singular, or not of the size of b")

    def _add_hidden(self, problem: Problem, solution: Solution, y: Vector | None) -> None:
        """A shift that is no repair is a residual like any other."""
        assert solution.x is not None
        is_repair = solution.status is Status.REPAIRED or solution.farkas is not None
        shift = solution.shift if is_repair else None
        if hidden := hidden_residual(problem, solution.x, y, shift):
            self.doubts.append(hidden)

    def _add_dual_tolerances(self, problem: Problem, errors: Optimality) -> None:
        if not errors.dual_error <= TOLERANCE:
            where, error = problem.place(errors.dual_at), errors.dual_error
            self.faults.append(f"the dual residual of {where} is {error:.1e}, relatively")
        if not (errors.objective_error <= OBJECTIVE_TOLERANCE or errors.kkt_error <= TOLERANCE):
            error = errors.objective_error
            self.faults.append(f"the primal and dual objectives differ by {error:.1e}, relatively")


def _moves_the_objective(problem: Problem, solution: Solution) -> bool:
    """Whether the shift, at the answer's prices, reaches the sixth digit of the objective."""
    x, y, shift = solution.x, solution.y, solution.shift
    if x is None or y is None or shift is None:
        return False
    terms = problem.c * x
    return not abs(y @ shift) <= TOLERANCE * abs(terms.sum()) + PRECISION * np.abs(terms).sum()


def _is_objective_settled(problem: Problem, solution: Solution, own: Errors) -> bool:
    x, y, doubt = solution.x, solution.y, own.objective_doubt
    assert x is not None and y is not None
    if not own.objective_size or doubt <= TOLERANCE * abs(problem.c @ x):
        return True
    allowed = TOLERANCE * own.objective_size + PRECISION * own.objective_terms
    return doubt <= allowed and doubt <= objective_allowance(problem, x, y)


def _over_bound(solution: Solution, proof: Certified) -> float:
    """The shift over its lower bound, in the norm that the solution names."""
    shift, y = solution.shift, solution.farkas
    assert shift is not None and y is not None
    if solution.norm == 1:
        return float(np.abs(shift).sum() * np.abs(y).max() / (proof.bound * np.linalg.norm(y)))
    return float(np.linalg.norm(shift) / proof.bound)


def is_in_last_digits(problem: Problem, solution: Solution) -> bool:
    """Whether only equations have moved, and each by less than its data were rounded."""
    x, shift = solution.x, solution.shift
    if x is None or shift is None:
        return False
    allowed = LAST_DIGITS * row_sums(problem.A, x)[1] * (problem.row_lower == problem.row_upper)
    return bool((np.abs(shift) <= allowed).all())
