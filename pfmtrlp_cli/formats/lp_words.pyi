from enum import IntEnum

class Dialect(IntEnum):
    PLAIN = 0
    GUROBI = 1
    SCIP = 2
