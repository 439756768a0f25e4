"""Spreads a search over the workers of a Dask cluster. Dask is imported only when a run asks for it."""
