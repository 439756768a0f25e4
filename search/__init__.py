"""Proves lower bounds, and writes them to a bounds file."""

from sortcert.search.exact import exact_size, find_completion
from sortcert.search.goals import Progress, prove_bounds

__all__ = ["Progress", "exact_size", "find_completion", "prove_bounds"]
