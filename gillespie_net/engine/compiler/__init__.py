"""All that reaches into numba and LLVM."""
