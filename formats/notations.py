"""The notations in which people write networks: reading them, told apart by content, and writing them."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from sortcert.formats.errors import UsageError
from sortcert.formats.notations_syntax import Document, read_document
from sortcert.formats.notations_text import Cursor
from sortcert.formats.subject import Comparators, Selection, make_selection

MAX_CHANNELS = 1024


class Notation(NamedTuple):
    """How a comparator is written, and the number of the first channel."""

    comparator: str
    first_channel: int


NOTATIONS = {
    "json": Notation("[{},{}]", 0),
    "pairs": Notation("[{},{}]", 0),
    "layers": Notation("({},{})", 0),
    "colons": Notation("{}:{}", 0),
    "knuth": Notation("[{}:{}]", 1),
    "paper": Notation("[{}, {}]", 1),
}


class Parsed(NamedTuple):
    """A network with channels from 0, and a sentence for each thing that the text left to be assumed."""

    channels: int
    comparators: Comparators
    name: str
    prefix_size: int
    assumptions: tuple[str, ...]
    select: Selection


def parse(text: str, source: str, channels: int | None = None, first_channel: int | None = None) -> Parsed:
    """Read a network in any notation. `source` names the text in messages."""
    cursor = Cursor(text, source)
    document = read_document(cursor)
    assumptions: list[str] = []
    notation = _notation(document, cursor)
    if first_channel is None:
        first_channel = _first_channel(document, notation, assumptions)

    channels = _stated_channels(document, cursor, channels)
    limit = MAX_CHANNELS if channels is None else channels
    for low, high, _, offset in document.comparators:
        if low == high:
            raise cursor.error(f"a comparator needs two channels, but this one has {low} twice.", offset)
        for channel in low, high:
            if not 0 <= channel - first_channel < limit:
                span = f"{'the limit of ' if channels is None else 'the '}{limit} channels"
                raise cursor.error(
                    f"channel {channel} is outside {span}, numbered {first_channel} to {first_channel + limit - 1}.",
                    offset,
                )
    comparators = tuple((pair.low - first_channel, pair.high - first_channel) for pair in document.comparators)

    if channels is None:
        if not comparators:
            raise UsageError(f"{source} has no comparators, so give its number of channels with --channels.")
        channels = max(map(max, comparators)) + 1
        assumptions.append(f"assumed {channels} channels, the fewest that fit (--channels sets the number)")
    values = {key: member.value for key, member in document.members.items()}
    if values.get("L", len(comparators)) != len(comparators):
        assumptions.append(f'ignored "L", which differs from the {len(comparators)} comparators listed')
    prefix_size = values.get("prefix_size")
    if type(prefix_size) is not int or not 0 <= prefix_size <= len(comparators):
        prefix_size = 0
    names = [values.get("name"), values.get("comment"), *cursor.comments]
    name = next((name for name in names if isinstance(name, str) and name), "")
    select = _selection(values.get("select"), channels, assumptions)
    return Parsed(channels, comparators, name, prefix_size, tuple(assumptions), select)


def _selection(stated: Any, channels: int, assumptions: list[str]) -> Selection:
    try:
        return () if stated == [] else make_selection(stated, channels)
    except UsageError as error:
        assumptions.append(f'ignored "select": {str(error).removesuffix(".")}')
        return ()


def _notation(document: Document, cursor: Cursor) -> str:
    written = document.comparators
    for pair in written:
        if pair.notation != written[0].notation:
            raise cursor.error(
                f"this comparator is in {pair.notation} notation, but the first is in {written[0].notation} notation.",
                pair.offset,
            )
    return "json" if document.members or not written else written[0].notation


def _first_channel(document: Document, notation: str, assumptions: list[str]) -> int:
    """The notation decides, unless it counts from 1 and a channel 0 occurs."""
    usual = NOTATIONS[notation].first_channel
    lowest = min((min(pair.low, pair.high) for pair in document.comparators), default=usual)
    if lowest < usual:
        assumptions.append(f"counted channels from 0, which occurs, though {notation} notation counts from 1")
        return 0
    if lowest > usual:
        assumptions.append(
            f"counted channels from {usual} as {notation} notation does, though channel {usual} is unused "
            "(--first-channel sets the first number)"
        )
    return usual


def _stated_channels(document: Document, cursor: Cursor, asked: int | None) -> int | None:
    if "N" not in document.members:
        return asked
    stated, offset = document.members["N"]
    if type(stated) is not int or not 1 <= stated <= MAX_CHANNELS:
        raise cursor.error(f'"N" must be a number of channels from 1 to {MAX_CHANNELS}.', offset)
    if asked is not None and asked != stated:
        raise cursor.error(f"the network has {stated} channels, but {asked} were asked for.", offset)
    return stated


def write(
    notation: str, channels: int, rows: Sequence[Comparators], name: str, prefix_size: int, select: Selection
) -> str:
    """A network as text, with a line for each of `rows` if the notation has lines. Only json holds more than those."""
    template, first = NOTATIONS[notation]
    cells = [[template.format(low + first, high + first) for low, high in row] for row in rows]
    flat = [cell for row in cells for cell in row]
    if notation == "json":
        members: dict[str, object] = {
            "name": name or None,
            "N": channels,
            "L": len(flat),
            "prefix_size": prefix_size or None,
        }
        members["select"] = select or None
        head = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in members.items() if value is not None)
        listed = ",".join(f"\n    {', '.join(row)}" for row in cells)
        return f'{{\n{head}  "nw": [{listed}\n  ]\n}}\n'
    if notation == "pairs" or not flat:
        return f"[{', '.join(flat)}]\n"
    if notation == "layers":
        return "".join(f"[{','.join(row)}]\n" for row in cells)
    if notation == "colons":
        return "".join(f"{','.join(row)}\n" for row in cells)
    return "".join(flat) + "\n"
