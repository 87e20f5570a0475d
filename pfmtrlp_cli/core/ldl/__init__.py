"""A supernodal LDLᵀ factor of quasi-definite matrices."""
