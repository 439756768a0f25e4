"""Where a network leaves each rank, and how to say so."""

from itertools import groupby

from sortcert.formats.subject import Comparators, Selection, ranks

Outputs = tuple[tuple[int, ...], ...]
"""For each range of a selection, its channels in ascending order."""


def rank_channels(channels: int, comparators: Comparators) -> list[int]:
    """The channel on which each rank of a sorted input ends. If a rank always ends on one channel, it is this one."""
    held = list(range(channels))
    for low, high in comparators:
        if held[high] < held[low]:
            held[low], held[high] = held[high], held[low]
    return sorted(range(channels), key=held.__getitem__)


def output_channels(channels: int, comparators: Comparators, select: Selection) -> Outputs:
    """The only channels on which the network can place each range."""
    order = rank_channels(channels, comparators) if select else []
    return tuple(tuple(sorted(order[first : last + 1])) for first, last in select)


def name_ranks(select: Selection) -> str:
    """Such as `rank 4` or `ranks 0,6-8`."""
    return f"rank {select[0][0]}" if select[0][0] == select[-1][1] else f"ranks {ranks(select)}"


def name_channels(channels: tuple[int, ...]) -> str:
    """Such as `channel 4` or `channels 0-2,5`."""
    stretches = [[channel for _, channel in run] for _, run in groupby(enumerate(channels), lambda at: at[1] - at[0])]
    return f"channel{'s' * (len(channels) > 1)} {ranks(tuple((run[0], run[-1]) for run in stretches))}"


def name_places(select: Selection, outputs: Outputs) -> str:
    """Such as `rank 0 on channel 0, ranks 6-8 on channels 6-8`."""
    pairs = zip(select, outputs, strict=True)
    return ", ".join(f"{name_ranks((part,))} on {name_channels(channels)}" for part, channels in pairs)


def output_labels(channels: int, comparators: Comparators, select: Selection) -> dict[int, str]:
    """What a picture writes at the end of each channel that is an output."""
    pairs = zip(select, output_channels(channels, comparators, select), strict=True)
    return {channel: name_ranks((part,)) for part, held in pairs for channel in held}
