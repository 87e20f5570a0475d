"""Orders of elimination that keep the factor of a sparse symmetric matrix sparse."""
