"""Plain twins of the kernels on sets, over Python sets of tuples, and ways between the two forms."""

from collections import Counter
from itertools import permutations, product
from math import prod

import numpy as np
from hypothesis import strategies as st

from sortcert.formats.steps import unpack_permutation
from sortcert.sets.bitmaps import MAX_WORDS, bitmap_of
from sortcert.sets.features import describe
from sortcert.sets.matcher import Goal, match


def cube(width):
    return frozenset(product((0, 1), repeat=width))


def compared(vectors, low, high):
    def through(vector):
        result = list(vector)
        result[low], result[high] = sorted((vector[low], vector[high]))
        return tuple(result)

    return frozenset(map(through, vectors))


def pruned(vectors, channel, value):
    return frozenset(vector[:channel] + vector[channel + 1 :] for vector in vectors if vector[channel] == value)


def relabelled(vectors, negate, permutation):
    return frozenset(tuple(vector[old] ^ negate for old in permutation) for vector in vectors)


def interior(vectors, width):
    def reached(start):
        found = layer = {(start,) * width} & vectors
        while layer:
            steps = {(*v[:i], 1 - start, *v[i + 1 :]) for v in layer for i in range(width) if v[i] == start}
            layer = steps & vectors
            found = found | layer
        return found

    return frozenset(reached(0) & reached(1))


def embeds(small, big, width, negate):
    weights = Counter(sum(bit ^ negate for bit in vector) for vector in small)
    return weights <= Counter(map(sum, big)) and any(
        all(tuple(vector[old] ^ negate for old in order) in big for vector in small)
        for order in permutations(range(width))
    )


def subsumes(small, big, width):
    return embeds(small, big, width, 0) or embeds(small, big, width, 1)


def prunable(vectors, width, value):
    return [i for i in range(width) if tuple(int((j == i) == value) for j in range(width)) in vectors]


def without_sorted_channels(vectors, width):
    for value in (1, 0):
        if width > 2 and len(channels := prunable(vectors, width, value)) == 1:
            return without_sorted_channels(pruned(vectors, channels[0], value), width - 1)
    return vectors, width


def hardness(vectors, width):
    counts = [len(prunable(vectors, width, value)) for value in (1, 0)]
    return (len(vectors) - width - 1) * prod(count + 4 if count > 1 else 3 for count in counts)


def greedy_size(vectors, width, sorting):
    count = 0
    while len(vectors) > width + 1:
        if sorting:
            vectors, width = without_sorted_channels(vectors, width)
        options = [compared(vectors, low, high) for high in range(width) for low in range(high)]
        smaller = [each for each in options if len(each) < len(vectors)]
        if not smaller:
            return None
        vectors, count = min(smaller, key=lambda each: hardness(each, width)), count + 1
    return count


def to_words(vectors, width):
    return bitmap_of([sum(bit << i for i, bit in enumerate(vector)) for vector in vectors], width)


def to_vectors(words, width):
    """Bits past the set's end in its last word show up as vectors that no twin gives."""
    flags = np.unpackbits(words[: max(1, (1 << width) // 64)].view(np.uint8), bitorder="little")
    return frozenset(
        tuple(int(v) >> i & 1 for i in range(max(width, int(v).bit_length()))) for v in np.flatnonzero(flags)
    )


def dirty():
    return np.full(MAX_WORDS, -1, np.int64)


def to_goal(vectors, width):
    goal, words = Goal(), to_words(vectors, width)
    goal.words.view(len(words))[:] = words
    describe(goal.features, goal.words, width, 0)
    return goal


def image(vectors, width, negate, word):
    return relabelled(vectors, negate, unpack_permutation(word, width))


def random_set(random, width, size):
    return frozenset(tuple(random.getrandbits(1) for _ in range(width)) for _ in range(size))


def random_outputs(random, width, length):
    vectors = cube(width)
    for _ in range(length):
        vectors = compared(vectors, *random.sample(range(width), 2))
    return vectors


def shuffled(random, vectors, width):
    return relabelled(vectors, random.getrandbits(1), random.sample(range(width), width))


randoms = st.randoms(use_true_random=True)


@st.composite
def sets(draw, least=0, most=16):
    """A width, a set of that width, and a seeded source of further choices."""
    width, random = draw(st.integers(least, most)), draw(randoms)
    return width, random_set(random, width, draw(st.sampled_from([0, 1, 5, 20, 80, 600]))), random


def match_anywhere(matcher, words, negate, goal):
    """Run the matcher as a look-up does, but with no option ruled out beforehand."""
    width = goal.features.width
    describe(matcher.features, words, width, negate)
    matcher.options.view(width)[:] = (1 << width) - 1
    return match(matcher, words, negate, goal)
