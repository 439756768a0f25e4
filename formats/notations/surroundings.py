"""Finding lists and objects in a text that also has titles, headers, labels or code."""

import re
from collections.abc import Iterator
from itertools import pairwise

from sortcert.formats.notations.document import Document, Member, counted
from sortcert.formats.notations.lists import BARE, BRACKETED, CLOSER, KEYED, Item, read_items
from sortcert.formats.notations.objects import OBJECT, read_object
from sortcert.formats.notations.tables import LAYER, ROW, half_rows, keep_channel_columns
from sortcert.formats.notations.text import Cursor, NotationError, blank

LABEL = (
    rf"(?:(?:{LAYER})[ _#]?(?P<named>\d{{1,9}})(?!\d)(?: \(\d+ [a-z]+\))?[ \t]*(?:[:.=)]|- )?"
    r"|(?:l|s)(?P<short>\d{1,9})[ \t]*:|(?P<bare>\d{1,9})(?::|[.)][ \t])(?=[ \t]*(?:[\[({<]|\d+[-:]\d)))"
)
_LABEL = re.compile(rf"^[ \t*]*+{LABEL}\**", re.IGNORECASE | re.MULTILINE)
_PAIR = re.compile(rf"{BRACKETED}|{KEYED}|{BARE}")
# A bracket right after a name is a call or an index. Away from a line's start, only colons make bare pairs.
_START = re.compile(
    rf"(?P<keyed>{KEYED})|(?P<object>{OBJECT})|(?<![\w>]){BRACKETED}"
    rf"|\[(?=\s*+{BARE}\s*+[,;\n]\s*+\d++[ :]\d++\s*+[,;\]\n])"
    r"""|(?<![-\w:.])(?<!\d )\d++:\d++(?=[\d \t:,;"'\])}]{40}|[\d \t:,;"'\])}]*+$)""",
    re.MULTILINE,
)
_LIST_LINE = re.compile(
    r"""^[ \t|"',;`\ufeff\u200b]*+(?P<start>[\[({<⟨][\s\[({<⟨]*+(?:\d|[\])}]|\Z)|\d)(?![^\n]*?[^\W\d_]{3})""",
    re.MULTILINE,
)
_CODE = re.compile(r"[;{(\[,=][ \t]*$|^[ \t]*(?:def|import|from|class)\b.*[:\w]$|\);", re.MULTILINE)
_FACT = re.compile(
    r"(?:^|[,;])[ \t]*(?:number of |num_?)?(?P<key>inputs|channels|wires|n|comparators|depth)[ \t]*[:=,;\t ][ \t]*"
    r"(?P<value>\d{1,9})(?=[ \t]*(?:$|[,;]))",
    re.IGNORECASE | re.MULTILINE,
)
_SCORES = re.compile(r"Most performant: \[[\d(), ]*+\]")  # SorterHunter's pairs of a size and a depth
_LONE_NUMBER = re.compile(r"(\d{1,4})[ \t]*\n")
_HALF_PAIR = re.compile(r"""^[ |"(\[]*+[^\W\d]["]?[-:,;|\t ]++"?\d++[ |")\],]*+$""", re.MULTILINE)
# What is left of a list, and no title: a line without a letter.
_REMNANT = re.compile(r"^(?=[^][(){}\d\n]*+[^\n])(?:[^\w\n]|\d)*+$", re.MULTILINE)


def find_lists(cursor: Cursor, is_code: bool) -> Iterator[Document]:
    """Each list or object of the text. One that cannot be read has a `problem`."""
    cursor.text = _SCORES.sub(lambda scores: blank(scores[0]), cursor.text)
    start, line = _START.search(cursor.text), _LIST_LINE.search(cursor.text)
    firsts = filter(None, (start, line, ROW.search(cursor.text)))
    head = cursor.text[: min((found.start() for found in firsts), default=None)]
    if not is_code and not (start and start["object"]) and not _is_code(head):
        labels, swapped = _blank_labels(cursor), keep_channel_columns(cursor)
        start, line = _START.search(cursor.text), _LIST_LINE.search(cursor.text)
        begin = _widened(cursor.text, start.start()) if start else len(cursor.text)
        begin = min(begin, line.start("start")) if line else begin
        if (line or start) and (remnant := _REMNANT.search(cursor.text, 0, begin)):
            raise cursor.not_understood(remnant.start())
        if line and line.start("start") == begin:
            yield _plain_list(cursor, begin, labels, swapped)
            return
    while start:
        document = _object(cursor, start.start()) if start["object"] else _list_in_line(cursor, start.start())
        yield document
        start = _START.search(cursor.text, max(document.end, cursor.offset, start.end()))


def _object(cursor: Cursor, start: int) -> Document:
    """An object that starts the text must be the network. Further on, one without pairs may be any other data."""
    document, is_alone = Document(cursor, start), not cursor.text[:start].strip()
    cursor.move_to(start)
    try:
        read_object(cursor, document)
        if not document.notation:
            raise cursor.error('the object has no key "nw", or another that lists pairs.', start)
    except NotationError as problem:
        if is_alone or re.search(r"""["']nw["']|[\[(]\s*+[\[(]\s*+\d""", cursor.text[start : cursor.offset + 200]):
            raise
        document.problem = problem
    if not is_alone:
        _note_reading(document)
        return document
    cursor.take(";", ",")
    if cursor.peek() == "{":
        raise cursor.another_network(cursor.offset, start)
    if cursor.peek():
        raise cursor.unexpected("nothing after the closing '}'")
    return document


def _list_in_line(cursor: Cursor, first_pair: int) -> Document:
    document = Document(cursor, _widened(cursor.text, first_pair))
    cursor.move_to(document.start)
    try:
        _check_ends(document, read_items(cursor, document))
    except NotationError as problem:
        document.problem = problem
    _note_reading(document)
    return document


def _is_code(head: str) -> bool:
    """Whether what precedes the first pair has lines of code. A table's header may end in separators too."""
    head = re.sub(r"\Asep=.", "", head)  # Excel's first line
    lines = (line for line in head[: head.rfind("\n") + 1].splitlines()[:1000] if re.search(r"[^\W\d]", line))
    return any(_CODE.search(line) and re.search(r"[(){}=\[]|^\s*(?:import|from) ", line) for line in lines)


def _widened(text: str, start: int) -> int:
    """The outermost of the brackets that open just before `start`, short of a call's."""
    for at in range(start - 1, max(start - 2000, -1), -1):
        if text[at] in CLOSER and not (text[at] in "(<" and re.fullmatch(r"[\w>]", text[at - 1 : at])):
            start = at
        elif not text[at].isspace():
            break
    return start


def _plain_list(cursor: Cursor, start: int, labels: list[tuple[int, int]], swapped: bool) -> Document:
    """A list that starts a line, in a text that is not code. All else must be a title, a header or a footer."""
    document = Document(cursor, start)
    if (damaged := _HALF_PAIR.search(cursor.text, 0, start)) and not _FACT.match(damaged[0]):
        raise cursor.not_understood(damaged.start())
    cursor.move_to(start)
    if lone := _LONE_NUMBER.match(cursor.text, start):
        cursor.move_to(lone.end())
        document.members["N"], document.start = Member(int(lone[1]), start, "N"), cursor.offset
        document.notes.append(f"took the {lone[1]} on line {cursor.line(start)} for the number of channels")
    if not read_items(cursor, document):
        raise cursor.unexpected("a comparator, such as 0:1 or (0,1)")
    _check_footer(document)
    _check_half_rows(document, start)
    for (earlier, _), (later, offset) in pairwise(labels):
        if later < earlier and offset < document.end:
            raise cursor.another_network(offset, document.start)
    if swapped:
        document.comparators = [pair._replace(low=pair.high, high=pair.low) for pair in document.comparators]
    _take_count_line(document)
    _take_facts(document)
    _note_reading(document, start)
    return document


def _is_footer(cursor: Cursor, offset: int) -> bool:
    """Whether the rest of the text is lines of words, with nothing in them that could be a comparator."""
    rest = re.sub(r"\d{4}-\d\d-\d\d(?:[ T][\d:]+)?", "", cursor.text[offset:])
    lines = [line for line in rest.splitlines() if line.strip(" \t,;`\x1a")]
    return all(re.match(r"\s*[^\W\d_]{3}", line) or _FACT.match(line) for line in lines) and not _PAIR.search(rest)


def _check_footer(document: Document) -> None:
    cursor = document.cursor
    if not cursor.peek() or cursor.text[cursor.offset :].strip() == ".":
        return
    if cursor.line_start(cursor.offset) <= document.start + len(cursor.text[document.start : document.end].rstrip()):
        raise cursor.unexpected("a comparator, such as 0:1 or (0,1)")
    if not _is_footer(cursor, cursor.offset):
        raise cursor.not_understood(cursor.offset)


def _check_half_rows(document: Document, start: int) -> None:
    """A first or last row with one bad cell must not pass for a title or a footer."""
    text = document.cursor.text
    if document.comparators and document.comparators[0].notation == "columns":
        for line in *half_rows(text, 0, text.find("\n", start)), *half_rows(text, document.end, len(text)):
            if not _FACT.match(line[0]):
                raise document.cursor.not_understood(line.start())


def _check_ends(document: Document, items: list[Item]) -> None:
    """A list in mid-line must be whole: neither the rest of a damaged one, nor a part of an expression."""
    cursor = document.cursor
    if not items:
        raise cursor.not_understood(document.start)
    follows_item = re.search(r"[\])}\d]\s*,\s*\Z", cursor.text[max(document.start - 200, 0) : document.start])
    if follows_item and (len(items) > 1 or not items[0].is_group):
        raise cursor.not_understood(cursor.line_start(document.start))
    if len(items) == 1:
        gap = cursor.text[document.start : cursor.offset].rstrip(" \t")
        if cursor.peek() not in ("", *")]}.") and not gap.endswith(("\n", ";", ",", ":")) and cursor.peek() != ":":
            raise cursor.not_understood(cursor.offset)
    elif not _is_code(cursor.text[: document.start]):
        _check_footer(document)
        _take_facts(document)
    elif cursor.peek() and cursor.line_start(cursor.offset) <= items[-1].offset:
        raise cursor.not_understood(cursor.offset)


def _blank_labels(cursor: Cursor) -> list[tuple[int, int]]:
    """The number and the place of each label on a layer. `Depth 3` on a line of its own may be a mere fact."""
    labels = []

    def noted(label: re.Match[str]) -> str:
        if "depth" not in label[0].lower():
            labels.append((int(label["named"] or label["short"] or label["bare"]), label.start()))
        return blank(label[0])

    cursor.text = _LABEL.sub(noted, cursor.text)
    return labels


def _take_count_line(document: Document) -> None:
    """Columns may start with the number of channels and the number of comparators."""
    if len(document.comparators) > 3 and "N" not in document.members:
        (channels, size, notation, offset), *rest = document.comparators
        if notation == "columns" and size == len(rest) and channels - max(max(pair[:2]) for pair in rest) in (0, 1):
            document.comparators, document.members["N"] = rest, Member(channels, offset, "N")
            document.start = rest[0].offset
            document.notes.append(f"took the first two numbers for {channels} channels and {size} comparators")


def _take_facts(document: Document) -> None:
    """Headers and footers such as `Inputs: 3`."""
    text = document.cursor.text
    for fact in *_FACT.finditer(text, 0, document.start), *_FACT.finditer(text, document.end):
        key = {"comparators": "L", "depth": "D"}.get(fact["key"].lower(), "N")
        document.members.setdefault(key, Member(int(fact["value"]), fact.start("key"), fact["key"]))


def _note_reading(document: Document, start: int | None = None) -> None:
    """Say where the list was found, unless it is all that there is, in a notation that has a name."""
    cursor, start = document.cursor, document.start if start is None else start
    parts = {"before": cursor.text[:start], "after": cursor.text[document.end :]}
    sides = [side for side, part in parts.items() if re.search(r"\w", re.sub("```.*", "", part))]
    form = document.comparators[0].notation if document.comparators else ""
    is_unusual = form in ("columns", "braces", "angle brackets", "named fields")
    if sides or is_unusual:
        note = f"read {counted(len(document.comparators), 'pair')}{f' in {form}' * is_unusual} from {document.lines}"
        document.notes.insert(0, note + f", and none from the text {' or '.join(sides)}" * bool(sides))
