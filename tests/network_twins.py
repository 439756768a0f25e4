"""Plain twins of the network code, over tuples and Python sets, and random networks to compare them on."""

from itertools import chain, product

from hypothesis import strategies as st


def run(comparators, values):
    values = list(values)
    for low, high in comparators:
        values[low], values[high] = min(values[low], values[high]), max(values[low], values[high])
    return tuple(values)


def inputs(runs):
    """Every input of zeros and ones that is made of sorted runs of these lengths."""
    choices = [[(0,) * (length - ones) + (1,) * ones for ones in range(length + 1)] for length in runs]
    return [tuple(chain(*parts)) for parts in product(*choices)]


def outputs(channels, comparators):
    return {run(comparators, vector) for vector in inputs([1] * channels)}


def is_sorted(values):
    return list(values) == sorted(values)


def sorts(channels, comparators):
    return all(map(is_sorted, outputs(channels, comparators)))


def fewest_comparators(vectors, channels):
    """s(X) for a well-behaved set, by trying every network in order of size."""
    level, size = {frozenset(vectors)}, 0
    pairs = [(low, high) for high in range(channels) for low in range(high)]
    while all(len(members) > channels + 1 for members in level):
        level = {frozenset(run([pair], vector) for vector in members) for members in level for pair in pairs}
        size += 1
    return size


def bubble_sort(channels):
    return tuple((low, low + 1) for end in range(channels - 1, 0, -1) for low in range(end))


@st.composite
def networks(draw, most_channels=7, most_comparators=16, standard=False):
    channels = draw(st.integers(2, most_channels))
    pairs = [(i, j) for i in range(channels) for j in range(channels) if i < j or (i > j and not standard)]
    return channels, tuple(draw(st.lists(st.sampled_from(pairs), max_size=most_comparators)))
