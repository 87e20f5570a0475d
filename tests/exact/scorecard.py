"""Solvers against the exact judge. `python -m tests.exact.scorecard` prints a table as JSON."""

import json
import sys
from collections import Counter

import numpy as np

import pfmtrlp_cli as lp
from tests.exact.families import FAMILIES
from tests.exact.simplex import exact_answer
from tests.support import given_to_highs


def is_right(status, objective, truth):
    """To six digits of the optimum itself, however small. A repair says that b is infeasible."""
    if truth[0] == "optimal" and status == "optimal":
        return abs(objective - truth[1]) <= (1e-6 * abs(truth[1]) or 1e-12)
    return truth[0] == ("infeasible" if status == "repaired" else status)


def ours(problem, truth, **options):
    result = lp.solve(problem, **options)
    if not result.verified:
        return "no answer"
    is_infeasible = result.status == "unbounded" and result.shift
    status = "infeasible" if is_infeasible else result.status
    return "right" if is_right(status, result.objective, truth) else "wrong"


def by_highs(problem, truth):
    highs = given_to_highs(problem)
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus()).lower()
    if status not in ("optimal", "infeasible", "unbounded"):
        return "no answer"
    return "right" if is_right(status, highs.getObjectiveValue(), truth) else "wrong"


def main(count):
    table = {}
    for family in FAMILIES:
        table[family.__name__.replace("_", " ")] = tally = Counter(models=count)
        for seed in range(count):
            problem = family(np.random.default_rng(seed))
            truth = exact_answer(problem)
            tally.update([ours(problem, truth), f"HiGHS {by_highs(problem, truth)}"])
    table["all"] = sum(table.values(), Counter())
    keys = "models", "right", "wrong", "HiGHS right", "HiGHS wrong"
    header = ["Family", "Models", "Right", "Wrong and verified", "HiGHS right", "HiGHS wrong"]
    rows = [[name, *(str(tally[key]) for key in keys)] for name, tally in table.items()]
    print(json.dumps([header, *rows]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
