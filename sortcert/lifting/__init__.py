"""Lifts a lower bound for sorters to more channels, by pruning the largest value or the two largest."""
