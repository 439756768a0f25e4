"""The numba layer: decorators, pointers and structs, scalar and vector instructions, and pages of memory."""
