\ SCIP STATISTICS
\   Problem name     : p
\   Variables        : 2 (0 binary, 0 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 1
Maximize
 Obj: +1 x-1 +2 y -10
Subject to
 rng_lhs: +1 x-1 +1 y >= +1
 rng_rhs: +1 x-1 +1 y <= +5
Bounds
 0 <= x-1 <= 4
 -inf <= y <= 3
End
