"""How much rounding error data may carry. The sums that add none are in `sums.pxd`."""

# The relative error of a number that was computed in a few steps, or written with 15 digits.
ROUNDING = 2e-14
