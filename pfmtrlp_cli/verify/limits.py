"""The numbers in the rules for each grade."""

# Some hundreds of rounding errors, which a long sum can gather.
PRECISION = 1e-13
# The paper's tolerance: on KKTError as it stands, and on residuals beside b and c.
TOLERANCE = 1e-6
# The gap sums n products, so it gets one digit more than each of them.
OBJECTIVE_TOLERANCE = 1e-5
# A repair stops 2% short of the nearest b, to leave an interior, and may then drift by 5%.
NEAR_ENOUGH = 1.07
# Where a proof misses a sign, it still covers values up to this many times the model's own.
REACH = 10.0
