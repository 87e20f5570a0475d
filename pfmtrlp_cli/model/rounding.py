"""How much rounding error data may carry. The sums that add none are in `sums.pxd`."""

# The relative error of a number that was computed in a few steps, or written with 15 digits.
ROUNDING = 2e-14
# The twelve characters of a field in fixed MPS can leave a number wrong by this share.
LAST_DIGITS = 1e-10
