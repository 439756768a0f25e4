"""Finding, checking and drawing comparator networks. Only `finder` and `beam` need numba."""
