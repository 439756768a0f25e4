"""Small random changes to a list of comparators. They may break the network, and may turn comparators round."""

from typing import Annotated

from sortcert.finding.chance import Dice, roll
from sortcert.formats.subject import Comparators
from sortcert.jit.decorators import inline
from sortcert.jit.memory import I64, U8, Pointer, Struct
from sortcert.jit.scalar import copy_bytes

ROOM = 128  # comparators. On 16 channels, at most 120 standard ones in a row can each move a vector

DELETE, INSERT, MOVE_END, TRADE_ENDS, TRADE_PLACES, OVERTAKE, TRADE_CHANNELS = range(7)
KINDS = (DELETE, INSERT, MOVE_END, MOVE_END, TRADE_ENDS, TRADE_ENDS, TRADE_PLACES, OVERTAKE, OVERTAKE, TRADE_CHANNELS)


class Draft(Struct):
    """Comparator k sends its minimum to the channel ends[2k], and its maximum to ends[2k + 1]."""

    size: I64
    ends: Annotated[Pointer[U8], 2 * ROOM]

    def write(self, comparators: Comparators) -> None:
        self.ends.view(2 * ROOM)[: 2 * len(comparators)] = [channel for pair in comparators for channel in pair]
        self.size = len(comparators)

    def read(self) -> Comparators:
        ends = self.ends.view(2 * self.size).tolist()
        return tuple(zip(ends[::2], ends[1::2], strict=True))


@inline
def copy(target: Draft, source: Draft) -> None:
    target.size = source.size
    copy_bytes(target.ends, source.ends, 2 * ROOM)


@inline
def _make_standard(ends: Pointer[int], end: int) -> None:
    first, second = ends[end], ends[end ^ 1]
    ends[end & ~1], ends[end | 1] = min(first, second), max(first, second)


@inline
def _trade_places(ends: Pointer[int], end: int, other: int) -> None:
    for side in range(2):
        ends[end & ~1 | side], ends[other & ~1 | side] = ends[other & ~1 | side], ends[end & ~1 | side]


@inline
def _next_on_channel(draft: Draft, end: int) -> int:
    """The next end on the same channel, or this one if it is the last."""
    for later in range((end | 1) + 1, 2 * draft.size):
        if draft.ends[later] == draft.ends[end]:
            return later
    return end


@inline
def mutate(draft: Draft, channels: int, dice: Dice) -> None:
    """Make one change to a draft that is not empty. A comparator with both ends on one channel counts as deleted."""
    ends, end, kind = draft.ends, roll(dice, 2 * draft.size), KINDS[roll(dice, len(KINDS))]
    if kind == DELETE:
        ends[end] = ends[end ^ 1]
    elif kind == INSERT:
        for later in range(2 * draft.size - 1, (end & ~1) - 1, -1):
            ends[later + 2] = ends[later]
        draft.size += 1
        ends[end], ends[end ^ 1] = roll(dice, channels), roll(dice, channels)
        _make_standard(ends, end)
    elif kind == MOVE_END:
        ends[end] = roll(dice, channels)
        if roll(dice, 2):
            _make_standard(ends, end)
    elif kind == TRADE_ENDS:
        other = roll(dice, 2 * draft.size)
        ends[end], ends[other] = ends[other], ends[end]
        if roll(dice, 2):
            _make_standard(ends, end)
            _make_standard(ends, other)
    elif kind == TRADE_PLACES:
        _trade_places(ends, end, roll(dice, 2 * draft.size))
    elif kind == OVERTAKE:
        _trade_places(ends, end, _next_on_channel(draft, end))
    else:
        first, second = ends[end], roll(dice, channels)
        for later in range(end & ~1, 2 * draft.size):
            ends[later] ^= (first ^ second) * ((ends[later] == first) | (ends[later] == second))
