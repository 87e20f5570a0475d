"""Files in and out: MPS, the packed format of NETLIB, and SuiteSparse MAT files."""
