"""The store of proved sets, and the spatial index that finds one which subsumes a given set."""
