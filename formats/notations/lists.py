"""The one grammar for lists of pairs, in any brackets and with any usual separator. A pair's form is its notation."""

import re
from itertools import pairwise
from typing import NamedTuple

from sortcert.formats.notations.document import LINE, PARAGRAPH, Document, Written, check_count
from sortcert.formats.notations.text import Cursor, NotationError

CLOSER = {"[": "]", "(": ")", "{": "}", "<": ">", "⟨": "⟩"}
DEEPEST = 6  # layers of comparators, in the extra brackets of an array
LOW_NAMES = ("lo", "low", "min", "i", "a", "x", "from", "left", "top", "first", "src", "source")
HIGH_NAMES = ("hi", "high", "max", "j", "b", "y", "to", "right", "bottom", "second", "dst", "target")

# numpy and MATLAB write 2 as 2.0 or 2.00e+00, and code may give it a type.
NUMBER = r"\d{1,9}+(?:(?:\.\d{1,30})?[eE]\+0{0,2}\d|\.0*+|_?[uU](?:size|\d{0,2}))?+(?![\w.])"
_SIGN = r"[:,;|/&\u2013\u2014\u2192\u2194]|<?[-=]>"
_DASH = r"-|[^\S\n]++-[^\S\n]++"
BARE = rf"""({NUMBER})(\s*+:\s*+|["']?[^\S\n]*+(?:{_SIGN})[^\S\n]*+["']?|{_DASH}|[^\S\n]++)({NUMBER})"""
_INSIDE = rf"""\s*+["']?({NUMBER})["']?(\s*+(?:{_SIGN})\s*+|{_DASH}|\s++)["']?({NUMBER})["']?\s*+,?\s*+"""
BRACKETED = rf"[\[({{<⟨]{_INSIDE}[\])}}>⟩]"
_KEYED = rf"""\s*+["']?(\w++)["']?\s*+[:=]\s*+({NUMBER})\s*+"""
KEYED = rf"\{{{_KEYED},{_KEYED},?\s*+\}}"

_BARE, _BRACKETED, _KEYED_PAIR, _NUMBER = map(re.compile, (BARE, BRACKETED, KEYED, NUMBER))
_SEPARATORS = re.compile(r"""[\s,;|"'\\]*+""")
_PLAIN = re.compile(
    r"(\d{1,4}):(\d{1,4})[,\s]++(?=\d)|(\d{1,4})[, \t] *+(\d{1,4}) *+\n\s*+(?=\d)"
    r"|\((\d{1,4}), ?(\d{1,4})\)[,\s]*+(?=\()|\[(\d{1,4}), ?(\d{1,4})\][,\s]*+(?=\[)"
)
# By the last group that matched: the notation outside any brackets, and inside.
_PLAIN_NOTATIONS = {2: ("colons", "colons in brackets"), 4: ("columns",) * 2, 6: ("layers",) * 2, 8: ("paper", "pairs")}


class Item(NamedTuple):
    """A comparator or a bracketed group of them, and the place in the network of its first comparator."""

    offset: int
    place: int
    is_group: bool


def read_items(cursor: Cursor, document: Document, closer: str = "", depth: int = 0) -> list[Item]:
    """Add comparators up to and past `closer`. Without one, stop at whatever cannot start a comparator."""
    items: list[Item] = []
    while (ahead := cursor.peek()) != closer:
        if plain := _plain_pairs(cursor, document, depth):
            items += plain
            continue
        item = Item(cursor.offset, len(document.comparators), False)
        if ahead.isdecimal():
            document.add(_bare_pair(cursor, depth))
        elif ahead in CLOSER and (pair := _bracketed_pair(cursor, depth)):
            document.add(pair)
        elif ahead in CLOSER and depth < DEEPEST:
            cursor.take(ahead)
            read_items(cursor, document, CLOSER[ahead], depth + 1)
            item = item._replace(is_group=True)
        elif closer:
            raise cursor.unexpected(f"a comparator or {closer!r}")
        else:
            break
        items.append(item)
        check_count(len(items), cursor)
        document.end = cursor.offset
        separators = _SEPARATORS.match(cursor.text, cursor.offset)
        assert separators is not None
        cursor.move_to(separators.end())
    if closer:
        cursor.take(closer)
        document.end = cursor.offset
    _check_pieces(document, items, depth)
    return items


def _plain_pairs(cursor: Cursor, document: Document, depth: int) -> list[Item]:
    """A short cut for long lists: the pairs ahead that have the commonest forms, and another of their kind behind."""
    items, offset, listed = [], cursor.offset, document.comparators
    while (found := _PLAIN.match(cursor.text, offset)) and found.lastindex:
        items.append(Item(offset, len(listed), False))
        notation = _PLAIN_NOTATIONS[found.lastindex][depth > 0]
        document.add(Written(int(found[found.lastindex - 1]), int(found[found.lastindex]), notation, offset))
        cursor.offset = offset = found.end()
    return items


def _check_pieces(document: Document, items: list[Item], depth: int) -> None:
    """Groups, lines and paragraphs are joined, unless they are networks of their own."""
    size = len(document.comparators)
    if len(items) < 2 or size - items[0].place < 3:
        return
    groups = [items[0].place, *(item.place for before, item in pairwise(items) if before.is_group or item.is_group)]
    document.refuse_several(groups)
    if depth == 0:
        places = sorted({item.place for item in items} - {size})
        for gap in LINE, PARAGRAPH:
            document.refuse_several(document.cuts(places, gap))
        pieces = [document.comparators[start:end] for start, end in pairwise([*groups, size])]
        if len(pieces) > 1 and not all(map(_is_layer, pieces)):
            document.notes.append(f"joined {len(pieces):,} lists into one network, though they are not all layers")


def _is_layer(comparators: list[Written]) -> bool:
    return len({channel for pair in comparators for channel in pair[:2]}) == 2 * len(comparators)


def _bare_pair(cursor: Cursor, depth: int) -> Written:
    start = cursor.offset
    if not (found := _BARE.match(cursor.text, start)):
        raise _broken_pair(cursor)
    if cursor.text.startswith(found[2], found.end()) and _NUMBER.match(cursor.text, found.end() + len(found[2])):
        raise cursor.error("a comparator has two channels, but a third number follows here.", found.end())
    cursor.move_to(found.end())
    notation = "columns" if ":" not in found[2] else "colons in brackets" if depth else "colons"
    return Written(_channel(cursor, found, 1), _channel(cursor, found, 3), notation, start)


def _broken_pair(cursor: Cursor) -> NotationError:
    if first := _NUMBER.match(cursor.text, cursor.offset):
        cursor.move_to(first.end())
        cursor.take(*":,;")
        if cursor.peek() and cursor.line(cursor.offset) > cursor.line(first.start()):
            return cursor.error(f"channel {first[0]} has no partner on its line.", first.start())
    return cursor.unexpected("a channel number")


def _bracketed_pair(cursor: Cursor, depth: int) -> Written | None:
    """The comparator that a bracket holds. None, with the cursor left alone, if the bracket opens a group."""
    start, opener = cursor.offset, cursor.peek()
    if (found := _BRACKETED.match(cursor.text, start)) and found[0][-1] == CLOSER[opener]:
        low, high, mark = 1, 3, found[2].strip()
        square = "knuth" if mark == ":" else "paper" if mark == "," and not depth else "pairs"
        notation = {"[": square, "(": "layers", "{": "braces"}.get(opener, "angle brackets")
    elif found := _KEYED_PAIR.match(cursor.text, start):
        low, high = (4, 2) if names_maximum_first(found[1], found[3]) else (2, 4)
        notation = "named fields"
    else:
        return None
    cursor.move_to(found.end())
    return Written(_channel(cursor, found, low), _channel(cursor, found, high), notation, start)


def names_maximum_first(first: str, second: str) -> bool:
    """Whether two fields or columns have names such as `hi` and `lo`, as sorted keys put them."""
    return (second.lower(), first.lower()) in zip(LOW_NAMES, HIGH_NAMES, strict=True)


def _channel(cursor: Cursor, found: re.Match[str], group: int) -> int:
    if (word := found[group]).isdecimal():
        return int(word)
    if not (number := float(re.split("[_uU]", word)[0])).is_integer():
        raise cursor.error(f"expected a channel number, but found {word!r}.", found.start(group))
    return int(number)
