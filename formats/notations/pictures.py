"""Networks drawn in TikZ, or in our own SVG: level lines are channels, and upright ones are comparators."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from sortcert.formats.notations.document import MOST_COMPARATORS, Document, Member, Written, check_count, counted
from sortcert.formats.notations.lists import read_items
from sortcert.formats.notations.text import Cursor, blank

Point = tuple[float, float]

TIKZ = re.compile(r"^[^%#\n]*?\\(?:begin\{(?:tikzpicture|sortingnetwork)\}|draw\b)", re.MULTILINE)
_ENVIRONMENT = re.compile(r"\\begin\{(tikzpicture|sortingnetwork)\}")
_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_LOOP = re.compile(r"\\foreach\s*+((?:\\[A-Za-z]++\s*+/?\s*+)++)in\s*+\{((?:[^{}]|\{[^{}]*+\})*+)\}\s*+")
_COMMAND = re.compile(rf"\\(?:draw|filldraw|fill|path|node|coordinate)\b(?:[^;{{}}]|{_BRACES})*+;")
_START = re.compile(r"\\(?:foreach|draw|filldraw|fill|path|node|coordinate)\b|\\[A-Za-z]++(?=\{\d++\}\{\d)")
_OPTIONS = r"\[[^\]]*+\]\s*+"
_STEP = re.compile(
    rf"{_BRACES}|{_OPTIONS}|(?P<join>--|\bto\b|\bedge\b)|circle\s*+\([^()]*+\)|(?P<plus>\+*+)\((?P<at>[^()]*+)\)"
)
_NAMED = re.compile(rf"\\(?:node|coordinate)\s*+(?:{_OPTIONS})?\(([^()]*+)\)\s*+(?:{_OPTIONS})?at\s*+\(([^()]*+)\)")
_ARROW = re.compile(r"\\\w+\s*+\[(?:[^\]]*?,)?\s*+([^,=\]-]*+)-([^,=\]-]*+)[,\]]")
_LENGTH = re.compile(r"\s*+\{?([-+]?(?:\d{1,9}\.?\d{0,20}|\.\d{1,20}))\}?\s*+(cm|mm|pt|)\s*+")
_CENTIMETRES = {"": 1, "cm": 1, "mm": 0.1, "pt": 2.54 / 72.27}


class Segment(NamedTuple):
    """A line in the picture. One that is directed points to the channel that gets the maximum."""

    start: Point
    end: Point
    is_directed: bool
    offset: int


def read_tikz(cursor: Cursor) -> Document:
    cursor.text = re.sub(r"\\[{}]", "  ", cursor.text)  # these braces are only letters
    starts = list(_ENVIRONMENT.finditer(cursor.text))
    if len(starts) > 1:
        raise cursor.another_network(starts[1].start(), starts[0].start())
    start, end = (starts[0].end() if starts else 0), len(cursor.text)
    if starts and (end := cursor.text.find(rf"\end{{{starts[0][1]}}}", start)) < 0:
        raise cursor.error("this picture has no end. Was it cut short?", starts[0].start())
    document = Document(cursor, start, end, notation="tikz")
    if starts and starts[0][1] == "sortingnetwork":
        return _read_connections(document)
    if moved := re.compile(r"\\begin\{scope\}\s*\[[^\]]*(?:shift|rotate|scale)").search(cursor.text, start, end):
        raise cursor.not_understood(moved.start())
    names: dict[str, Point] = {}
    segments: list[Segment] = []
    for count, (command, offset) in enumerate(_commands(cursor, cursor.text[start:end], start, None)):
        check_count(count, cursor)
        segments += _segments(cursor, command, offset, names)
    _from_segments(document, segments)
    return document


def read_svg(cursor: Cursor) -> Document:
    tags = re.sub(r">[^<]+", lambda caption: blank(caption[0]), cursor.original)
    segments = []
    for found in re.finditer(r'M(\d{1,9}) (\d{1,9})([HV])(\d{1,9})[ "]', tags):
        x, y, to = int(found[1]), int(found[2]), int(found[4])
        segments.append(Segment((x, y), (to, y) if found[3] == "H" else (x, to), True, found.start()))
    if not segments:
        raise cursor.error("there is no network here. Of SVG files, sortcert reads only its own.", 0)
    document = Document(cursor, 0, len(cursor.text), notation="svg")
    _from_segments(document, segments)
    if labels := re.findall(r'z" fill="[^"]*+"/><text [^<>]*+>ranks? ([-\d]++)<', cursor.original):
        document.members["select"] = Member(",".join(dict.fromkeys(labels)), 0, "select")
    if title := re.search(r"<title>([^<]*+)</title>\s*+<text x=\"\d++\" y=\"\d++\">", cursor.original):
        document.members["name"] = Member(html.unescape(title[1]), 0, "name")
    return document


def _read_connections(document: Document) -> Document:
    """The environment of many papers, which lists its pairs after \\nodeconnection."""
    cursor, text = document.cursor, document.cursor.text[: document.end]
    heading = re.compile(r"\{(\d{1,9})\}(?:\{[^{}]*+\})*+").match(text, document.start)
    if heading is None:
        raise cursor.not_understood(document.start)
    layout = r"\\nodeconnection|\\nextlayer|\\addtocounter\{\w*+\}\{[^{}]*+\}|\\nodelabel\{[^{}]*+\}"
    cursor.text = re.sub(layout, lambda found: blank(found[0]), text)
    cursor.move_to(heading.end())
    read_items(cursor, document)
    if cursor.peek():
        raise cursor.not_understood(cursor.offset)
    document.members["N"] = Member(int(heading[1]), heading.start(1), "N")
    document.notes.append(f"read {counted(len(document.comparators), 'pair')} from the picture on {document.lines}")
    return document


def _commands(cursor: Cursor, text: str, start: int, loop: int | None, depth: int = 0) -> Iterator[tuple[str, int]]:
    """The drawing commands with their loops unrolled, each with its place, or else that of its loop."""
    position = 0
    while found := _START.search(text, position):
        offset = start + found.start() if loop is None else loop
        if command := _COMMAND.match(text, found.start()):
            position = command.end()
            yield command[0], offset
            continue
        head = _LOOP.match(text, found.start())
        body = head and re.compile(rf"{_BRACES}|(?:[^;{{}}]|{_BRACES})*+;").match(text, head.end())
        if not head or not body or depth == 2:
            raise cursor.not_understood(offset)
        position, variables = body.end(), re.findall(r"[A-Za-z]+", head[1])
        for item in _items(head[2]):
            values = dict(zip(variables, item.split("/"), strict=False))
            filled = re.sub(r"\\([A-Za-z]+)", lambda name: values.get(name[1], name[0]), body[0])  # noqa: B023
            yield "", offset  # so that an empty loop counts against the limit too
            yield from _commands(cursor, filled, start, offset, depth + 1)


def _items(listed: str) -> list[str]:
    if found := re.fullmatch(r"\s*(-?\d{1,4})\s*,(?:\s*(-?\d{1,4})\s*,)?\s*\.\.\.\s*,\s*(-?\d{1,4})\s*", listed):
        first, last = int(found[1]), int(found[3])
        step = (int(found[2]) - first if found[2] else 0) or (1 if first <= last else -1)
        return [str(number) for number in range(first, last + (1 if step > 0 else -1), step)]
    items = re.findall(r"(?:[^,{}]|\{[^{}]*+\})++", listed)[:MOST_COMPARATORS]
    return [re.sub("[{}]", "", item).strip() for item in items]


def _segments(cursor: Cursor, command: str, offset: int, names: dict[str, Point]) -> Iterator[Segment]:
    if named := _NAMED.match(command):
        if point := _point(named[2], names):
            names[named[1].strip()] = point
        return
    arrow = _ARROW.match(command)
    backwards, forwards = (bool(tip.strip(" *o|")) for tip in arrow.groups()) if arrow else (False, False)
    previous, is_joined = None, False
    for step in _STEP.finditer(command):
        if step["at"] is None:
            is_joined = is_joined or bool(step["join"])
            continue
        point = _point(step["at"], names)
        if point and step["plus"]:
            point = previous and (round(previous[0] + point[0], 6), round(previous[1] + point[1], 6))
        if is_joined:
            if not previous or not point or (previous[0] != point[0] and previous[1] != point[1]):
                raise cursor.not_understood(offset)
            ends = (point, previous) if backwards else (previous, point)
            yield Segment(*ends, backwards != forwards, offset)
        previous, is_joined = point, False


def _point(text: str, names: dict[str, Point]) -> Point | None:
    if "," not in text:
        return names.get(text.strip().removesuffix(".center"))
    x, y = (_LENGTH.fullmatch(part) for part in text.split(",", 1))
    return (round(float(x[1]) * _CENTIMETRES[x[2]], 6), round(float(y[1]) * _CENTIMETRES[y[2]], 6)) if x and y else None


def _from_segments(document: Document, segments: list[Segment]) -> None:
    """Channel 0 is the line nearest to the height 0. A sorter that is drawn upside down is a sorter too."""
    links = [segment for segment in segments if segment.start[1] != segment.end[1]]
    heights = {y for segment in segments for _, y in segment[:2]}
    if not heights:
        raise document.cursor.error("the picture has no lines that could be channels.", document.start)
    channel = {y: at for at, y in enumerate(sorted(heights, reverse=max(heights) <= 0))}
    reached: dict[float, float] = {}
    for (x, first), (_, second), _, _ in links:  # the order of the text is kept, if it is one from left to right
        if min(x - reached.get(first, x), x - reached.get(second, x)) < 0:
            links.sort(key=lambda link: link.start[0])
            break
        reached[first] = reached[second] = x
    for start, end, is_directed, offset in links:
        low, high = channel[start[1]], channel[end[1]]
        document.add(Written(*((low, high) if is_directed or low < high else (high, low)), "picture", offset))
    document.members["N"], document.counts_from_zero = Member(len(heights), document.start, "N"), True
    lowest = min(channel, key=channel.__getitem__)
    document.notes.append(
        f"read {counted(len(links), 'upright line')} from left to right, with channel 0 at the height {lowest:g}"
    )
