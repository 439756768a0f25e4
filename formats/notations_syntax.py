"""The one grammar that covers every notation for networks. How a comparator is written tells the notation."""

import json
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from sortcert.formats.notations_text import Cursor

_CLOSER = {"[": "]", "(": ")"}
_DEEPEST = 3  # a list of layers of comparators
_CHANNEL = re.compile(r"(\d{1,9})(?:\.0+)?")  # numpy and MATLAB write 2 as 2.0


class Written(NamedTuple):
    """A comparator with the numbers that the text gives it."""

    low: int
    high: int
    notation: str
    offset: int


class Member(NamedTuple):
    """A value in a JSON object."""

    value: object
    offset: int


@dataclass
class Document:
    """What a text says, before any of it is judged. `members` is empty unless the text is a JSON object."""

    comparators: list[Written] = field(default_factory=list)
    members: dict[str, Member] = field(default_factory=dict)


def read_document(cursor: Cursor) -> Document:
    document = Document()
    if not cursor.peek():
        raise cursor.error("there is no network here. One without comparators is written [].", 0)
    if cursor.peek() == "{":
        _object(cursor, document)
        if cursor.peek():
            raise cursor.unexpected("nothing after the closing '}'")
    else:
        document.comparators = _items(cursor, closer="", depth=0)
    return document


def _object(cursor: Cursor, document: Document) -> None:
    start = cursor.offset
    cursor.expect("{")
    while not cursor.take("}"):
        if cursor.peek() != '"':
            raise cursor.unexpected("a key in double quotes")
        key = _json_value(cursor)
        if key.value in document.members:
            raise cursor.error(f"the key {json.dumps(key.value)} occurs twice.", key.offset)
        cursor.expect(":")
        if key.value == "nw":
            document.members["nw"] = Member(None, cursor.offset)
            cursor.expect("[")
            document.comparators = _items(cursor, closer="]", depth=1)
        else:
            document.members[str(key.value)] = _json_value(cursor)
        if cursor.expect(",", "}") == "}":
            break
    if "nw" not in document.members:
        raise cursor.error('the object has no key "nw", which lists the comparators.', start)


def _json_value(cursor: Cursor) -> Member:
    start = cursor.offset
    try:
        value, end = json.JSONDecoder(strict=False).raw_decode(cursor.text, start)
    except json.JSONDecodeError as error:
        raise cursor.error(f"this is not valid JSON ({error.msg.lower().removesuffix(' at')}).", error.pos) from None
    except (RecursionError, ValueError):
        raise cursor.error("this value is too large or nested too deeply.") from None
    cursor.move_to(end)
    return Member(value, start)


def _items(cursor: Cursor, closer: str, depth: int) -> list[Written]:
    """Comparators and bracketed groups of them, up to and past `closer`."""
    found: list[Written] = []
    while cursor.peek() != closer:
        start = cursor.offset
        if cursor.peek().isdecimal():
            low, _, high = _channel(cursor), cursor.expect(":"), _channel(cursor)
            found.append(Written(low, high, "colons", start))
        elif depth < _DEEPEST and (opener := cursor.take(*_CLOSER)):
            pair = _bracketed_pair(cursor, opener, start, depth)
            found += [pair] if pair else _items(cursor, _CLOSER[opener], depth + 1)
        else:
            raise cursor.unexpected(f"a comparator or {closer!r}" if closer else "a comparator, such as 0:1 or (0,1)")
        cursor.take(",", ";")
    cursor.take(closer)
    return found


def _bracketed_pair(cursor: Cursor, opener: str, start: int, depth: int) -> Written | None:
    """The comparator that a bracket holds. None, with the cursor left alone, if the bracket opens a group."""
    if not cursor.peek().isdecimal():
        return None
    inside = cursor.offset
    low, mark, high = _channel(cursor), cursor.expect(",", ":"), _channel(cursor)
    if mark == ":" and cursor.peek() != _CLOSER[opener]:
        cursor.move_to(inside)
        return None
    cursor.expect(_CLOSER[opener])
    if opener == "(":
        return Written(low, high, "layers", start)
    return Written(low, high, "knuth" if mark == ":" else "pairs" if depth else "paper", start)


def _channel(cursor: Cursor) -> int:
    word = cursor.word()
    if not (number := _CHANNEL.fullmatch(word)):
        raise cursor.unexpected("a channel number")
    cursor.move_to(cursor.offset + len(word))
    return int(number[1])
