"""A column whose reduced cost has one sign for every possible y sits at a bound.

What y can be follows from the singleton columns that lack a bound, slacks among them.
"""

import numpy as np

from pfmtrlp_cli.solvers.plus.preparation.presolve.workspace import Signed, Workspace

# The singleton that sets a bound on y has a reduced cost of zero there, but for rounding.
_CLEAR_SIGN = 1e-9


def fix_dominated_columns(work: Workspace) -> None:
    rows, columns, entries = work.column_entries(work.column_lengths() == 1)
    prices = work.c[columns] / entries
    no_upper, no_lower = work.upper[columns] == np.inf, work.lower[columns] == -np.inf
    caps, floors = np.where(entries > 0, [no_upper, no_lower], [no_lower, no_upper])
    y_upper = np.where(work.rows, np.inf, 0.0)
    y_lower = -y_upper
    np.minimum.at(y_upper, rows[caps], prices[caps])
    np.maximum.at(y_lower, rows[floors], prices[floors])

    # A tie goes to the bound too, except for the singletons on which the argument rests.
    margin = np.zeros(len(work.c))
    margin[columns] = _CLEAR_SIGN * (1 + np.abs(work.c[columns]))
    signed = Signed(work.At)
    down = (work.c - signed.least(y_upper, y_lower) >= margin) & (work.lower > -np.inf)
    up = (signed.least(y_lower, y_upper) - work.c >= margin) & (work.upper < np.inf)
    fixed = ((down | up) & work.columns).nonzero()[0]
    if len(fixed):
        work.fix(fixed, np.where(down[fixed], work.lower[fixed], work.upper[fixed]))
