"""The last part of a wide network: a merge of two sorted parts, cut down to what a selection needs."""

from bisect import bisect_right
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from sortcert.formats.subject import Comparators, Selection
from sortcert.networks.constructions import two_way_merge
from sortcert.networks.rewriting import untangle


class Merge(NamedTuple):
    comparators: Comparators
    needs: tuple[Selection | None, Selection | None]  # what each part must place first. None if nothing


@lru_cache(maxsize=1 << 12)
def merge(first: int, second: int, select: Selection) -> Merge:
    """Standard comparators that place the selection, given parts of these lengths that place what they need to.

    The ends of the ranges cut the ranks into bands, and a channel's role is the band that it must end in. Going
    backwards, a comparator on two channels of one role is dropped. Any other gives each channel a role of its own.
    """
    channels = first + second
    if not select:
        return Merge(untangle(two_way_merge(range(first), range(first, channels))[0]), ((), ()))
    edges = sorted({edge for start, end in select for edge in (start, end + 1)} - {0, channels})
    if not edges:
        return Merge((), (None, None))

    # A value moves up by at most the length of the other part. So the ends of a part may be sure of their bands.
    role: dict[int, int] = {}
    unsure = []
    for start, length, other in (0, first, second), (first, second, first):
        low, high = start + max(0, edges[0] - other), start + min(length, edges[-1])
        role |= dict.fromkeys(range(start, low), 0) | dict.fromkeys(range(high, start + length), len(edges))
        unsure.append(range(low, high))
    if len(edges) == 1:  # the two are equally long, and one layer splits them, as in a bitonic merge
        comparators, merged = tuple(zip(unsure[0], reversed(unsure[1]), strict=True)), [*unsure[0], *unsure[1]]
    else:
        comparators, merged = two_way_merge(*unsure)
    below = list(role.values()).count(0)
    role |= {channel: bisect_right(edges, rank) for rank, channel in enumerate(merged, below)}

    kept = []
    for low, high in reversed(comparators):
        if role[low] != role[high]:
            kept.append((low, high))
            role[low], role[high] = ~low, ~high
    roles = [role[channel] for channel in range(channels)]
    return Merge(untangle(tuple(reversed(kept))), (_needs(roles[:first]), _needs(roles[first:])))


def _needs(roles: list[int]) -> Selection | None:
    stretches = [list(ranks) for _, ranks in groupby(range(len(roles)), roles.__getitem__)]
    if len(stretches) == 1:
        return None
    return () if len(stretches) == len(roles) else tuple((ranks[0], ranks[-1]) for ranks in stretches)
