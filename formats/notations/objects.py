"""A network as a JSON object or a Python dict, under our keys or other obvious ones."""

import ast
import json
import re
import warnings

from sortcert.formats.notations.document import Document, Member
from sortcert.formats.notations.lists import CLOSER, KEYED, read_items
from sortcert.formats.notations.text import Cursor, NotationError

OBJECT = r"""\{\s*+(?:"[^"\n]{0,200}+"|'[^'\n]{0,200}+')\s*+:"""
DEEPEST = 3
MOST_LISTS = 100
_LIST_KEYS = ("comparators", "comparisons", "network", "net", "layers", "stages", "pairs", "swaps")
_NUMBER_KEYS = {
    "N": re.compile(r"n|width|(?:n|num|numberof)?(?:channels|inputs|wires|elements|lines)(?:count)?"),
    "L": re.compile(r"l|length|(?:n|num|numberof)?comparators(?:count)?"),
    "D": re.compile(r"d|depth|(?:n|num|numberof)?layers(?:count)?"),
}
_OBJECT = re.compile(OBJECT)
_PAIRS = re.compile(rf"[\[(]\s*+(?:[\[(]\s*+){{0,3}}(?:[\[(]\s*+\d|{KEYED}|[\"']?\d+:\d)")
_TOKEN = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|[^][(){},:"']++|.""")
_LONGEST_LITERAL = 1 << 16


def read_object(cursor: Cursor, document: Document, depth: int = 0) -> None:
    """Fill the document from the object at the cursor. One without a network leaves its `notation` empty."""
    members: dict[str, Member] = {}
    networks: dict[str, Document] = {}
    cursor.expect("{")
    while not cursor.take("}"):
        if cursor.peek() not in ('"', "'"):
            raise cursor.unexpected("a key in quotes")
        start, key = cursor.offset, str(_value(cursor))
        if key in members or key in networks:
            raise cursor.error(f"the key {json.dumps(key)} occurs twice.", start)
        cursor.expect(":")
        start = cursor.offset
        if network := _network(cursor, key, depth):
            networks[key] = network
            if len(networks) > MOST_LISTS:
                raise cursor.another_network(start, document.start)
        else:
            members[key] = Member(_value(cursor), start, key)
        if cursor.expect(",", "}") == "}":
            break
    document.end = cursor.offset
    if networks:
        _choose(document, networks)
        document.members = _by_our_keys(members) | document.members


def _network(cursor: Cursor, key: str, depth: int) -> Document | None:
    """The network that is the key's value. None, with the cursor left alone, if the value is something else."""
    network = Document(cursor, cursor.offset, notation="json")
    try:
        if key == "nw" or (key.lower() in _LIST_KEYS and cursor.peek() in ("[", "(")) or _looks_like_pairs(cursor, key):
            closer = CLOSER[cursor.expect("[", "(")]
            cursor.take('"', "'")
            read_items(cursor, network, closer, depth=1)
            return network
        if depth < DEEPEST and _OBJECT.match(cursor.text, cursor.offset):
            network.notation = ""
            read_object(cursor, network, depth + 1)
            if network.notation:
                return network
    except NotationError as problem:
        if key == "nw" and not depth:
            raise
        cursor.move_to(network.start)
        if key.lower() in _LIST_KEYS:  # it may be a mere remark beside "nw"
            try:
                _value(cursor)
            except NotationError:
                raise problem from None
            network.problem, network.notation = problem, "json"
            return network
    cursor.move_to(network.start)
    return None


def _looks_like_pairs(cursor: Cursor, key: str) -> bool:
    return key != "select" and bool(_PAIRS.match(cursor.text, cursor.offset))


def _choose(document: Document, networks: dict[str, Document]) -> None:
    keys = ["nw"] if "nw" in networks else [key for key in networks if key.lower() in _LIST_KEYS] or list(networks)
    chosen = networks[keys[0]]
    for key in keys:
        if problem := networks[key].problem:
            raise problem
        if not networks[key].is_same_network(chosen):
            raise document.cursor.another_network(networks[key].start, chosen.start)
    document.comparators, document.members, document.notation = chosen.comparators, chosen.members, "json"
    document.notes += chosen.notes
    if keys != ["nw"]:
        document.notes.append(f"read the comparators from the key {json.dumps(keys[0])}")
    if unused := [key for key in networks if key not in keys and networks[key].comparators]:
        document.notes.append(f"ignored the pairs under the key {json.dumps(unused[0])}")


def _by_our_keys(members: dict[str, Member]) -> dict[str, Member]:
    found = dict(members)
    for key, member in members.items():
        for ours, spellings in _NUMBER_KEYS.items():
            if type(member.value) in (int, float) and spellings.fullmatch(re.sub(r"[-_ ]", "", key.lower())):
                found.setdefault(ours, member)
    return found


def _value(cursor: Cursor) -> object:
    start = cursor.offset
    try:
        value, end = json.JSONDecoder(strict=False).raw_decode(cursor.text, start)
    except json.JSONDecodeError as error:
        end = _end_of_literal(cursor.text, start)
        try:
            with warnings.catch_warnings(action="ignore"):
                value = ast.literal_eval(cursor.text[start:end])
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            cause = error.msg.lower().removesuffix(" at")
            raise cursor.error(f"this is not valid JSON ({cause}).", error.pos) from None
    except (RecursionError, ValueError):
        raise cursor.error("this value is too large or nested too deeply.") from None
    cursor.move_to(end)
    return value


def _end_of_literal(text: str, start: int) -> int:
    depth = 0
    for token in _TOKEN.finditer(text, start, start + _LONGEST_LITERAL):
        depth += (token[0] in ("[", "(", "{")) - (token[0] in ("]", ")", "}"))
        if depth < 0 or (depth == 0 and token[0] in (",", ":")):
            return token.start()
    return start
