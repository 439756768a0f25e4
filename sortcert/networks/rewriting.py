"""Rearrangements of comparators that keep what a network does."""

from collections import defaultdict

from sortcert.formats.subject import Comparators


def layers(comparators: Comparators) -> tuple[Comparators, ...]:
    """The comparators in parallel layers, each as early as it can be."""
    depth_of: defaultdict[int, int] = defaultdict(int)
    found: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for low, high in comparators:
        depth_of[low] = depth_of[high] = max(depth_of[low], depth_of[high]) + 1
        found[depth_of[low]].append((low, high))
    return tuple(tuple(sorted(layer, key=min)) for layer in found.values())


def in_layers(comparators: Comparators) -> Comparators:
    """The same network, listed layer by layer."""
    return tuple(comparator for layer in layers(comparators) for comparator in layer)


def rows(comparators: Comparators) -> list[Comparators]:
    """The comparators in their own order, cut wherever a channel comes up a second time."""
    found: list[list[tuple[int, int]]] = []
    used: set[int] = set()
    for pair in comparators:
        if not found or not used.isdisjoint(pair):
            found.append([])
            used.clear()
        found[-1].append(pair)
        used.update(pair)
    return [tuple(row) for row in found]


def untangle(comparators: Comparators) -> Comparators:
    """The standard form: every comparator sends its minimum to the lower channel.

    Turning a comparator round exchanges its two outputs, so the two channels trade names in all that follows. The
    outputs are then the old ones under one permutation. Standard comparators leave a sorted input alone, so a network
    that sorted up to a permutation now sorts.
    """
    name = {channel: channel for comparator in comparators for channel in comparator}
    standard = []
    for low, high in comparators:
        name[low], name[high] = sorted((name[low], name[high]))
        standard.append((name[low], name[high]))
    return tuple(standard)


def without_prefix(comparators: Comparators, prefix: Comparators) -> Comparators | None:
    """What follows the prefix, in a network that starts with it in some equivalent order. Otherwise None."""
    rest = list(comparators)
    for wanted in prefix:
        if next((pair for pair in rest if not set(pair).isdisjoint(wanted)), None) != wanted:
            return None
        rest.remove(wanted)
    return tuple(rest)
