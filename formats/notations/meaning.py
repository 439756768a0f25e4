"""What a document means: how its channels are counted, how many there are, and whether what it states is so."""

from collections import defaultdict
from enum import IntEnum
from itertools import permutations
from typing import Any, NamedTuple

from sortcert.formats.errors import UsageError
from sortcert.formats.notations.document import Document, looks_complete
from sortcert.formats.notations.reading import read_document
from sortcert.formats.notations.writing import NOTATIONS
from sortcert.formats.subject import Comparators, Selection, make_selection

MAX_CHANNELS = 1024
_ADVICE = "(--first-channel sets the first number)"


class Parsed(NamedTuple):
    """A network with channels from 0, and a sentence for each thing that the text left to be assumed."""

    channels: int
    comparators: Comparators
    name: str
    prefix_size: int
    assumptions: tuple[str, ...]
    select: Selection


class Evidence(IntEnum):
    CUSTOM = 0  # of the notation
    FIT = 1  # the comparators make a whole network if they are counted so
    NUMBERS = 2  # no other counting is possible


class Counting(NamedTuple):
    """The number of a document's first channel, and the note that says why."""

    first: int
    note: str = ""
    evidence: Evidence = Evidence.NUMBERS


def parse(text: str, source: str, channels: int | None = None, first_channel: int | None = None) -> Parsed:
    """Read a network in any notation. `source` names the text in messages."""
    document = read_document(text, source)
    return interpret(document, channels, counting_of(document, channels, first_channel))


def interpret(document: Document, channels: int | None, counting: Counting, *, or_fewer: bool = False) -> Parsed:
    """The network on `channels`, if they are given. With `or_fewer`, the document may state a smaller number."""
    cursor, first = document.cursor, counting.first
    assumptions = [*document.notes, *filter(None, [counting.note])]
    stated = stated_channels(document)
    if stated and channels and (stated > channels or (stated < channels and not or_fewer)):
        offset = document.members["N"].offset
        raise cursor.error(f"the network has {stated} channels, but {channels} were asked for.", offset)
    channels = stated or channels
    limit = channels or MAX_CHANNELS
    for low, high, _, offset in document.comparators:
        if low == high:
            raise cursor.error(f"a comparator needs two channels, but this one has {low} twice.", offset)
        for channel in low, high:
            if not 0 <= channel - first < limit:
                span = f"{'the limit of ' if channels is None else 'the '}{limit} channels"
                raise cursor.error(
                    f"channel {channel} is outside {span}, numbered {first} to {first + limit - 1}.", offset
                )
    comparators = tuple((pair.low - first, pair.high - first) for pair in document.comparators)

    if channels is None:
        if not comparators:
            raise UsageError(f"{cursor.source} has no comparators, so give its number of channels with --channels.")
        channels = max(map(max, comparators)) + 1
        assumptions.append(f"assumed {channels} channels, the fewest that fit (--channels sets the number)")
    members = document.members
    if "L" in members and members["L"].value != len(comparators):
        assumptions.append(
            f'ignored "{members["L"].key}", which differs from the {len(comparators)} comparators listed'
        )
    if "D" in members and members["D"].value != (depth := _depth(comparators)):
        assumptions.append(f'ignored "{members["D"].key}", which differs from the depth {depth} of the comparators')
    values = {key: member.value for key, member in members.items()}
    prefix_size = values.get("prefix_size")
    if type(prefix_size) is not int or not 0 <= prefix_size <= len(comparators):
        prefix_size = 0
    names = (values.get(key) for key in ("name", "comment", "caption"))
    name = next((name for name in names if isinstance(name, str) and name), "")
    select = _selection(values.get("select"), channels, assumptions)
    return Parsed(channels, comparators, name, prefix_size, tuple(assumptions), select)


def stated_channels(document: Document) -> int | None:
    if "N" not in document.members:
        return None
    stated, offset, key = document.members["N"]
    if isinstance(stated, bool) or not isinstance(stated, int | float) or stated not in range(1, MAX_CHANNELS + 1):
        raise document.cursor.error(f'"{key}" must be a number of channels from 1 to {MAX_CHANNELS}.', offset)
    return int(stated)


def fewest_channels(document: Document, counting: Counting) -> int:
    """The number that the document states, or else the fewest that hold its comparators."""
    highest = max((max(pair[:2]) for pair in document.comparators), default=counting.first)
    return stated_channels(document) or min(highest - counting.first + 1, MAX_CHANNELS)


def counting_of(document: Document, channels: int | None, first_channel: int | None) -> Counting:
    """The numbers decide where they can, and otherwise the notation. If they might start at either, a note says so."""
    notation = notation_of(document)
    if first_channel is not None and not (document.counts_from_zero and document.notation in ("tikz", "svg")):
        return Counting(first_channel)
    if document.counts_from_zero or not document.comparators:
        return Counting(0, evidence=Evidence.NUMBERS if document.comparators else Evidence.CUSTOM)
    usual = NOTATIONS[notation].first_channel if notation in NOTATIONS else 0
    used = {channel for pair in document.comparators for channel in pair[:2]}
    channels = stated_channels(document) or channels
    if 0 in used:
        note = f"counted channels from 0, which occurs, though {notation} notation counts from 1"
        return Counting(0, note * usual)
    if max(used) == channels:
        note = f"counted channels from 1, since channel {channels} occurs and 0 does not {_ADVICE}"
        return Counting(1, note * (not usual))
    if channels is None and len(used) == max(used) and looks_complete(document.comparators):
        note = f"counted channels from 1, since 0 is unused and 1 to {max(used)} suffice {_ADVICE}"
        return Counting(1, note, Evidence.FIT)
    custom = f"as {notation} notation does" if notation in NOTATIONS else "as is usual"
    doubt = "they could start at 0" if usual in used else f"channel {usual} is unused"
    return Counting(usual, f"counted channels from {usual} {custom}, though {doubt} {_ADVICE}", Evidence.CUSTOM)


def counted_alike(documents: list[Document], channels: int | None, first_channel: int | None) -> list[Counting]:
    """For the files of one run. One whose numbers leave the question open follows another in the same notation."""
    countings = [counting_of(document, channels, first_channel) for document in documents]
    for at, other in permutations(range(len(documents)), 2):
        own, leader = countings[at], countings[other]
        if own.note and own.evidence < leader.evidence and notation_of(documents[at]) == notation_of(documents[other]):
            note = f"counted channels from {leader.first}, as in {documents[other].cursor.source} {_ADVICE}"
            countings[at] = leader._replace(note=note)
    return countings


def notation_of(document: Document) -> str:
    written = document.comparators
    forms = {pair.notation for pair in written}
    if "colons in brackets" in forms and forms <= {"colons", "colons in brackets", "knuth"}:
        return document.notation or "colons"  # a layer of one comparator looks like another notation
    for pair in written:
        if pair.notation != written[0].notation:
            raise document.cursor.error(
                f"this comparator is in {pair.notation} notation, but the first is in {written[0].notation} notation.",
                pair.offset,
            )
    return document.notation or (written[0].notation if written else "json")


def _depth(comparators: Comparators) -> int:
    reached: defaultdict[int, int] = defaultdict(int)
    for low, high in comparators:
        reached[low] = reached[high] = max(reached[low], reached[high]) + 1
    return max(reached.values(), default=0)


def _selection(stated: Any, channels: int, assumptions: list[str]) -> Selection:
    try:
        return () if stated == [] else make_selection(stated, channels)
    except UsageError as error:
        assumptions.append(f'ignored "select": {str(error).removesuffix(".")}')
        return ()
