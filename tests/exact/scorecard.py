"""Solvers against the exact judge. `python -m tests.exact.scorecard` prints a table as JSON."""

import json
import sys
from collections import Counter

import numpy as np

import pfmtrlp_cli as lp
from pfmtrlp_cli.model.evidence import Evidence, printed
from tests.exact.families import FAMILIES
from tests.exact.simplex import exact_answer

GRADES = Evidence.PRECISE, Evidence.TOLERANCE, None
RIVALS = {
    "PFMTRLP+": {},
    "PFMTRLP+ without crossover": {"crossover": False},
    "HiGHS": {"solver": "highs"},
    "PIQP": {"solver": "piqp"},
    "Clarabel": {"solver": "clarabel"},
}


def is_right(status, objective, truth):
    """To six digits of the optimum itself, however small. A repair says that b is infeasible."""
    if truth[0] == "optimal" and status == "optimal":
        return abs(objective - truth[1]) <= (1e-6 * abs(truth[1]) or 1e-12)
    return truth[0] == ("infeasible" if status == "repaired" else status)


def graded(problem, truth, **options):
    """Whether the claim is right or wrong, if there is one, and its grade."""
    result = lp.solve(problem, **options)
    if not result.status.is_answer:
        return "no answer", None
    is_infeasible = result.status == "unbounded" and result.shift
    status = "infeasible" if is_infeasible else result.status
    return "right" if is_right(status, result.objective, truth) else "wrong", result.evidence


def ours(problem, truth, **options):
    outcome, evidence = graded(problem, truth, **options)
    return outcome if evidence else "no answer"


def main(count):
    table = {name: Counter() for name in RIVALS}
    for family in FAMILIES:
        for seed in range(count):
            problem = family(np.random.default_rng(seed))
            truth = exact_answer(problem)
            for name, options in RIVALS.items():
                table[name][graded(problem, truth, **options)] += 1
    keys = [(outcome, grade) for outcome in ("right", "wrong") for grade in GRADES]
    header = [f"{outcome.title()}, {printed(grade)}" for outcome, grade in keys]
    keys.append(("no answer", None))
    rows = [[name, *(str(tally[key]) for key in keys)] for name, tally in table.items()]
    print(json.dumps([["Solver", *header, "No answer"], *rows]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
