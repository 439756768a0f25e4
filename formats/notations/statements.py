"""The statements of source code that can make up a network, in C, C++, Rust, Python, Verilog and their like."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.notations.text import Cursor

MOST_STATEMENTS = 1 << 16  # each costs several times what a pair in a list does

NAME = r"[A-Za-z_]\w{0,250}+"
_ANGLES = r"<(?:[^<>(){};\n]|<[^<>(){};\n]{0,100}+>){0,200}+>"
_CALLEE = rf"{NAME}(?:(?:{_ANGLES})?(?:::|\.|->){NAME}){{0,6}}+"
_ARGUMENTS = r"(?:[^(){};]|\((?:[^()]|\([^()]{0,100}+\)){0,100}+\)){0,400}+"
_PLACE = rf"[&*]?{NAME}(?:\.{NAME})?(?:\[[^\[\]\n]{{1,40}}+\])?"
_LOOSE = rf"\(?\s*+({_PLACE})\s*+\)?\s*+"
_EXTREME = rf"({_CALLEE})(?:{_ANGLES})?\(\s*+({_PLACE})\s*+,\s*+({_PLACE})\s*+\)"
_METHOD = rf"({_PLACE})\.(min|max)\(\s*+({_PLACE})\s*+\)"
_CHOICE = rf"\(?{_LOOSE}([<>])=?{_LOOSE}\)?\s*+\?{_LOOSE}:{_LOOSE}"
_END = r"(?=[ \t]*+(?:[;,}\n\\]|\Z))"
_VALUE = f"(?:{_EXTREME}|{_METHOD}|{_CHOICE}|{_PLACE})"
_TWO_PLACES = rf"(?:std::tie)?\(?(?P<first>{_PLACE})\s*+,\s*+(?P<second>{_PLACE})\)?"
_CALL = (
    rf"(?P<callee>{_CALLEE})!?(?:::)?(?P<angles>{_ANGLES})?+"
    rf"(?:[ \t]*+\((?P<round>{_ARGUMENTS})\)|\{{(?P<curly>[^(){{}};]{{0,100}}+)\}}|(?<=\d>))"
)
_STATEMENT = re.compile(
    rf"(?<!\w)(?:if\s*+\(?{_LOOSE}(?P<relation>[<>])=?{_LOOSE}\)?\s*+(?P<opener>[:{{]?)\s*+"
    rf"|{_TWO_PLACES}\s*+=\s*+(?P<tuple>\()?(?P<one>{_VALUE})\s*+,\s*+(?P<other>{_VALUE})(?(tuple)\)){_END}"
    rf"|(?:(?P<target>{_PLACE})\s*+=|return\b)\s*+(?P<value>{_VALUE}){_END}|{_CALL})"
)
_CALL_ALONE = re.compile(_CALL)
_RESULTS = re.compile(rf"(?:let (?:mut )?|auto )?(?:{_TWO_PLACES}|(?P<whole>{NAME}))[ \t]*=[ \t]*\Z")
_EXCHANGE = re.compile(
    rf"({_PLACE})\s*+,\s*+({_PLACE})\s*+=\s*+\2\s*+,\s*+\1(?![\w\[])"
    rf"|(?:{NAME} ){{0,3}}({NAME})\s*+=\s*+({_PLACE})\s*+;\s*+\4\s*+=\s*+({_PLACE})\s*+;\s*+\5\s*+=\s*+\3\b"
)
_VERSIONED = re.compile(r"([A-Za-z_]+)(\d{1,9})(_\d+)")
_NUMBERED = re.compile(r"(.*?)(?<![-\d.])(\d{1,9})(?:_?[uU](?:size)?)?([\])>]*|[*+]\w+\]?|>\(\w+\))")
_NO_COMPARATOR = re.compile(
    r"if|for|while|switch|return|in|and|or|yield|let|auto|tie|x?range|memset|rand\w*|zeros|ones|empty|reshape|pow"
    r"|\w*(?:print|assert)\w*|(?:layer|stage|level|step|round|l)_?\d+",
    re.IGNORECASE,
)


class Place(NamedTuple):
    """A variable or an argument. `v[3]` has the pattern `v[#]` and the number 3, and `t` has no number."""

    pattern: str
    number: int | None

    @property
    def names_its_channel(self) -> bool:
        """As `v3_2` does. The number in `t3` or `out[3]` may be a mere count."""
        return re.search(r"#_\d+$", self.pattern) is not None


class Extreme(NamedTuple):
    is_minimum: bool
    first: Place
    second: Place


class Assignment(NamedTuple):
    """The values go to the targets all at once. What is returned has no target."""

    start: int
    end: int
    targets: tuple[Place | None, ...]
    values: tuple[Extreme | Place, ...]


class Call(NamedTuple):
    """A whole comparator. Those of one network have the same callee and the same other arguments."""

    start: int
    end: int
    low: Place
    high: Place
    callee: str
    others: tuple[str, ...]


def find_statements(cursor: Cursor) -> Iterator[Assignment | Call]:
    text, position = cursor.text, 0
    constants = _constant_arguments(text)
    for _ in range(MOST_STATEMENTS):
        if not (found := _STATEMENT.search(text, position)):
            return
        statement: Assignment | Call | None
        if found["relation"]:
            statement = _guarded_exchange(found)
        elif found["callee"]:
            statement = _call(found, constants)
        else:
            statement = _assignment(found)
        if statement:
            position = statement.end
            yield statement
        elif found["relation"]:  # what it guards is then no comparator
            position = found.end() + 1
        else:
            position = found.end("callee") if found["callee"] else found.start("value" if found["value"] else "one")
    raise LimitExceeded(f"{cursor.source} is over the limit of {MOST_STATEMENTS:,} calls and assignments for code.")


@lru_cache(maxsize=1 << 12)
def place(text: str) -> Place:
    """In `v3_2`, the channel is 3. Elsewhere it is the last number, unless that is subtracted."""
    text = re.sub(r"\bmut\b|^\s*\w+\s*=|\s|&", "", text)
    found = _VERSIONED.fullmatch(text) or _NUMBERED.fullmatch(text)
    return Place(f"{found[1]}#{found[3]}", int(found[2])) if found else Place(text, None)


def _assignment(found: re.Match[str]) -> Assignment | None:
    targets = (found["first"], found["second"]) if found["first"] else (found["target"],)
    values = [_value(text) for text in ((found["one"], found["other"]) if found["first"] else (found["value"],))]
    if None in values:
        return None
    places = tuple(place(target) if target else None for target in targets)
    return Assignment(found.start(), found.end(), places, tuple(value for value in values if value))


@lru_cache(maxsize=1 << 12)
def _value(text: str) -> Extreme | Place | None:
    if found := re.fullmatch(_METHOD, text):
        return Extreme(found[2] == "min", place(found[1]), place(found[3]))
    if found := re.fullmatch(_EXTREME, text):
        kind = _extreme_kind(found[1])
        return Extreme(kind == "min", place(found[2]), place(found[3])) if kind else None
    if found := re.fullmatch(_CHOICE, text):
        first, second, then, otherwise = (place(found[group]) for group in (1, 3, 4, 5))
        is_minimum = (found[2] == "<") == (then == first)
        return Extreme(is_minimum, first, second) if {then, otherwise} == {first, second} else None
    return place(text)


def _extreme_kind(callee: str) -> str:
    """`min` for a name such as fminf, np.minimum or _mm_min_epu8, and likewise `max`. Nothing for minmax."""
    kinds = re.findall(r"min_?max(?!_m(?:in|ax)$)|min|max", re.split(r"\W", callee)[-1].lower())
    return kinds[-1] if kinds and len(kinds[-1]) == 3 else ""


def _guarded_exchange(found: re.Match[str]) -> Call | None:
    """Such as `if (v[0] > v[1]) swap(v[0], v[1]);`, where the condition gives the direction."""
    text, left, right = found.string, place(found[1]), place(found[3])
    if body := _EXCHANGE.match(text, found.end()):
        exchanged = {place(body[1] or body[4]).number, place(body[2] or body[5]).number}
    elif (body := _CALL_ALONE.match(text, found.end())) and "swap" in body["callee"].lower():
        channels = _channels(_arguments(body), frozenset())
        exchanged = {channels[0].number, channels[1].number} if channels else set()
    else:
        return None
    closer = re.compile(r"[\s;]*+\}" if found["opener"] == "{" else "").match(text, body.end())
    if not closer or None in exchanged or exchanged != {left.number, right.number} or left.pattern != right.pattern:
        return None
    low, high = (left, right) if found["relation"] == ">" else (right, left)
    return Call(found.start(), closer.end(), low, high, "if", ())


def _call(found: re.Match[str], constants: dict[str, frozenset[int]]) -> Call | None:
    callee, start = found["callee"], found.start()
    channels = _channels(_arguments(found), constants.get(callee, frozenset()))
    if not channels or not _may_compare(callee):
        return None
    low, high, others = channels
    before = found.string[max(start - 100, 0) : start].rstrip(" \t")
    if before.endswith(("define", "def", "fn")):
        return None
    if before.endswith("=") and (results := _RESULTS.search(found.string, max(start - 100, 0), start)):
        if results["whole"] in others:
            start = results.start()
        elif results["first"] and {place(results["first"]), place(results["second"])} == {low, high}:
            start, low, high = results.start(), place(results["first"]), place(results["second"])
    return Call(start, found.end(), low, high, callee, others)


@lru_cache(maxsize=64)
def _may_compare(callee: str) -> bool:
    return not _NO_COMPARATOR.fullmatch(re.split(r"\W", callee)[-1]) and not _extreme_kind(callee)


def _arguments(call: re.Match[str]) -> str:
    listed = (call["round"] or call["curly"] or "").strip()
    if re.fullmatch(r"[(\[][^()\[\]]*[)\]]", listed):  # as in append((0, 1))
        listed = listed[1:-1]
    return f"{call['angles'][1:-1]},{listed}" if call["angles"] else listed


@lru_cache(maxsize=1 << 12)
def _channels(arguments: str, constants: frozenset[int]) -> tuple[Place, Place, tuple[str, ...]] | None:
    """The two arguments that differ only in a number, and the others. `p` beside `p + 2` is channel 0."""
    words = [word.strip() for word in arguments.split(",")]
    if any(word.count("(") != word.count(")") or word.count("[") != word.count("]") for word in words):
        return None
    if any(re.fullmatch(r"[A-Za-z_][\w ]*[ *&]+[A-Za-z_]\w*|\w+\s*:[^:].*", word) for word in words[-1:]):
        return None  # a parameter in a signature
    places = [place(word) for word in words]
    with_zero = {re.sub(r"\+#|#\+|\.(?:add|offset)\(#\)", "", pattern): pattern for pattern, at in places if at}
    with_zero |= {f"*{bare[2:-1]}": pattern for bare, pattern in with_zero.items() if bare.startswith("*(")}
    sharing = Counter(pattern for pattern, _ in places)
    alike = defaultdict(list)
    for at, (pattern, number) in enumerate(places):
        if pattern in with_zero and pattern != with_zero[pattern] and sharing[with_zero[pattern]] == 1:
            places[at] = Place(with_zero[pattern], 0)
        if (number is not None or places[at].number is not None) and at not in constants:
            alike[places[at].pattern].append(at)
    pairs = [spots for spots in alike.values() if len(spots) == 2]
    if len({tuple(places[at].number for at in spots) for spots in pairs}) != 1:  # keys may have values beside them
        return None
    used = {at for spots in pairs for at in spots}
    others = (places[at].pattern if at in used else word for at, word in enumerate(words))
    return places[pairs[0][0]], places[pairs[0][1]], tuple(others)


def _constant_arguments(text: str) -> dict[str, frozenset[int]]:
    """For each callee that takes more than two plain numbers, the places of those that are the same in all calls."""
    seen: defaultdict[str, set[tuple[str, ...]]] = defaultdict(set)
    if not re.search(r"(?:\b\d++\s*+,[^()\d]*+){2}\d", text):
        return {}
    for call in re.finditer(rf"(?<![\w.:])({_CALLEE})\(((?:[^(),]{{0,40}}+,){{2,8}}[^(),]{{0,40}}+)\)", text):
        words = tuple(word.strip() for word in call[2].split(","))
        if sum(word.isdecimal() for word in words) > 2:
            seen[call[1]].add(words)
    return {
        callee: frozenset(at for at, words in enumerate(zip(*calls, strict=False)) if len(set(words)) == 1)
        for callee, calls in seen.items()
    }
