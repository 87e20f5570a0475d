"""Only other compiled modules call these kernels."""
