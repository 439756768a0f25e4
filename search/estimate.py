"""Guesses how much of a proof is done, from where the depth-first search stands."""

from collections.abc import Sequence

# Each sibling is taken to cost this share of the one before, since it finds more of its sets already proved.
DECAY = 0.5


def fraction_done(path: Sequence[tuple[int, int]]) -> float:
    """`path` has, from the root down, how many unlike children of a goal are finished, and how many there are."""
    done, share = 0.0, 1.0
    for finished, count in path:
        whole = 1 - DECAY**count
        done += share * (1 - DECAY**finished) / whole
        share *= DECAY**finished * (1 - DECAY) / whole
    return min(done, 1.0)
