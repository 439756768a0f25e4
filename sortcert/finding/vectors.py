"""The sets that a network must collapse, as arrays of vectors. Channel i is bit i."""

import numpy as np
from numpy.typing import NDArray

from sortcert.formats.subject import Comparators, Subject

Vectors = NDArray[np.uint16]
Numbers = NDArray[np.int64]


def root_set(subject: Subject) -> Vectors:
    """The outputs of the prefix whose weights matter.

    Standard comparators leave a sorted vector alone. So once they have left one vector of each of these weights, it is
    the sorted one, and the ranks a..b are on the channels a..b.
    """
    vectors = np.arange(1 << subject.channels).astype(np.uint16)
    return after(vectors[np.isin(np.bitwise_count(vectors), subject.weights)], subject.prefix)


def after(vectors: Vectors, comparators: Comparators) -> Vectors:
    """What the comparators make of a set, in ascending order."""
    for low, high in comparators:
        both = 1 << low | 1 << high
        vectors = np.where(vectors & both == 1 << low, vectors ^ both, vectors)
    return np.unique(vectors)
