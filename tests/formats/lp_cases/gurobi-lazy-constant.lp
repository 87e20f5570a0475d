\ Model plant
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  x + 2 y + 10 Constant
Subject To
 rng: x + y + Rgrng = 5
 empty: <= 3
Lazy Constraints 2
 lz: x - y <= 2
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 x <= 4
 -infinity <= y <= 3
 Rgrng <= 4
 Constant = 1
End
