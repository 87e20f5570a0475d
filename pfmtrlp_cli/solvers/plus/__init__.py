"""PFMTRLP+: presolve, the interior method, the repair of b, crossover, and a precise vertex."""
