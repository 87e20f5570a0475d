"""PFMTRLP+: the paper's Newton flow, with what it takes to finish noisy problems accurately."""
