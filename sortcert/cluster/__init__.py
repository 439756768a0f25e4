"""Spreads a search over the workers of a Dask cluster. Only `connection` imports Dask, and only when it is asked to."""
