from enum import IntEnum

class Rule(IntEnum):
    DEGREE = 0
    FILL = 1
    MEAN_FILL = 2
