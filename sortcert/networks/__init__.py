"""Checking, drawing and rewriting comparator networks. Nothing here needs numba."""
