"""PFMTRLP+ with readings: the least χ², the optimum there, and the diagnosis."""
