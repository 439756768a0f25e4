"""Networks in source code: unbroken runs of statements that compare channels, and what stands beside them."""

import re
from collections.abc import Iterator
from itertools import chain

from sortcert.formats.notations.dataflow import Dataflow
from sortcert.formats.notations.document import PARAGRAPH, Document, counted
from sortcert.formats.notations.statements import NAME, Assignment, Call, Extreme, Place, find_statements
from sortcert.formats.notations.surroundings import LABEL
from sortcert.formats.notations.text import Cursor, NotationError, blank

Run = list[Assignment | Call]

_CONTROL = r"(?:if|else|elif|for|while|loop|switch|case)\b"
_FILLER = re.compile(rf"(?:[\s;,\\()\[\]{{}}]++|unsafe\b|{LABEL})*+", re.IGNORECASE)
_DECLARATION = re.compile(rf"(?:(?!{_CONTROL}){NAME}(?:::{NAME})*+[ \t*&]++|\[[^\]\n]*+\][ \t]*+)*+")
_FUNCTION = re.compile(
    rf"\b(?:def|fn|function|module|template|case|define)\b|(?<!\w)(?!{_CONTROL}){NAME}\s*+\([^;{{}}]{{0,400}}?\)[^;(){{}}]{{0,80}}+\{{"
    rf"|(?<!\w){NAME}[ \t]*+(?:\[\w*+\])*+[ \t]*+=\s*+(?:vec!)?[\[{{]"
)
# What may be a comparator in another form or what is left of one, or a smaller network that is called.
_SUSPECT = re.compile(
    r"[\w:.]*?(?:sort|merge|swap|cmp|exch)\w*+\s*+[<(]|\d[\d, ]*+\)"
    r"|(?=.*?(?:\[\d+\]|\b[a-z]\d+\b))(?:.*?(?:min|max)\w*+\(|if\b.*?[\]\d]\)?\s*+[<>]=?\s*+\(?\w+(?:\[|\d))",
    re.IGNORECASE,
)
_LONGEST_LINE = 300


def find_runs(cursor: Cursor) -> Iterator[tuple[Document, str]]:
    """Each run of comparators, with the name of what it calls. One that cannot be read has a `problem`."""
    cursor.text = re.sub(r'"(?:[^"\\\n]|\\.){0,2000}+"', lambda string: f'"{blank(string[0][2:])}"', cursor.text)
    run: Run = []
    shape = None
    for statement in chain(find_statements(cursor), [None]):
        new_shape = (statement.callee, statement.others) if isinstance(statement, Call) else shape
        if run and (statement is None or shape not in (None, new_shape) or not _follows(cursor, run[-1], statement)):
            if any(map(_compares, run)):
                yield _read(cursor, run), shape[0] if shape else ""
            run, new_shape = [], new_shape if isinstance(statement, Call) else None
        if statement:
            run.append(statement)
            shape = new_shape


def obstacle(cursor: Cursor, start: int, end: int) -> int | None:
    """What keeps two runs apart, unless they are in different functions or lists."""
    if _FUNCTION.search(cursor.text, start, end + 1):
        return None
    filler = _FILLER.match(cursor.text, start, end)
    assert filler is not None
    return filler.end()


def check_neighbours(document: Document, callee: str, strays: list[Document]) -> None:
    """A comparator that is not understood may be the first or the last, and so outside the run."""
    cursor = document.cursor
    others = {cursor.line_start(stray.start) for stray in strays if stray.cursor is cursor}
    for start, line in _neighbours(document):
        code = line.lstrip(" \t;,")
        if code.startswith("#") or re.search(r"assert|print|\[[&=]?\]\(|lambda\b", code):
            continue
        is_called = callee not in ("", "if") and re.search(rf"(?:^|[;=)]\s*){re.escape(callee)}!?\s*[<(\uff08]", code)
        if is_called or cursor.line_start(start) in others or _SUSPECT.match(code[:_LONGEST_LINE]):
            raise cursor.not_understood(start + len(line) - len(code))

    head = cursor.text[max(document.start - _LONGEST_LINE, 0) : document.start].rstrip()
    if control := re.search(rf"(?:^|[;{{}}])[ \t]*({_CONTROL}(?:\(.*\)|[^;\n])*(?:\s*\{{)?)\Z", head, re.MULTILINE):
        offset = max(document.start - _LONGEST_LINE, 0) + control.start(1)
        indents = [_indent(cursor, pair.offset) for pair in (document.comparators[0], document.comparators[-1])]
        if not head.endswith(("{", ":")) or (head.endswith(":") and indents[1] <= _indent(cursor, offset)):
            raise cursor.not_understood(offset)
        document.notes.append(f"read them as if they ran just once, whatever line {cursor.line(offset)} decides")


def _neighbours(document: Document) -> Iterator[tuple[int, str]]:
    """The rest of the run's own lines, and the lines of its block that are indented as it is."""
    cursor, text = document.cursor, document.cursor.text
    indent, first = _indent(cursor, document.start), cursor.line_start(document.start)
    in_macro = text[first - 2 : first - 1] == "\\"
    if ";" in (own := re.split(r"[{}]", text[first : document.start])[-1]):
        yield document.start - len(own), own
    rest, *later = text[document.end :].split("\n")
    yield document.end, rest.partition("}")[0]
    for lines, step, start in (text[:first].split("\n")[-2::-1], -1, first), (later, 1, document.end + len(rest) + 1):
        if step == 1 and "}" in rest:
            return
        for line in lines:
            offset = start - len(line) - 1 if step < 0 else start
            start += step * (len(line) + 1)
            depth, code = len(line) - len(line.lstrip()), line.strip()
            is_macro = code.endswith("\\") or text[offset - 2 : offset - 1] == "\\"
            if not code or code.startswith("#") or depth > indent or is_macro != in_macro:
                continue
            if depth < indent or (_FUNCTION.search(code) and "=" not in code) or (code in "{}" and not indent):
                break
            yield offset, line


def _indent(cursor: Cursor, offset: int) -> int:
    line = cursor.text[cursor.line_start(offset) : offset + 1]
    return len(line) - len(line.lstrip())


def _follows(cursor: Cursor, before: Assignment | Call, statement: Assignment | Call) -> bool:
    gap = cursor.text[before.end : statement.start]
    filler = _FILLER.match(gap)
    assert filler is not None
    rest = gap[filler.end() :]
    is_clear = not rest or (isinstance(statement, Assignment) and _DECLARATION.fullmatch(rest))
    return bool(is_clear) and gap.count("{") == gap.count("}")


def _compares(statement: Assignment | Call) -> bool:
    return isinstance(statement, Call) or any(
        isinstance(value, Extreme) and (value.first.number, value.second.number) != (None, None)
        for value in statement.values
    )


def _is_saving(statement: Assignment | Call) -> bool:
    """Such as `t = v[0]`. Any other copy before the first comparator only loads an input."""
    if isinstance(statement, Call) or statement.targets[0] is None or statement.targets[0].number is not None:
        return False
    return all(isinstance(value, Place) and value.number is not None for value in statement.values)


def _read(cursor: Cursor, run: Run) -> Document:
    first = next(at for at, statement in enumerate(run) if _compares(statement))
    run = [*filter(_is_saving, run[:first]), *run[first:]]
    active = [
        at
        for at, statement in enumerate(run)
        if isinstance(statement, Call) or any(isinstance(value, Extreme) for value in statement.values)
    ]
    document = Document(cursor, run[active[0]].start, run[-1].end)
    dataflow = Dataflow(document)
    try:
        dataflow.run(run, active[-1])
        document.refuse_several(document.cuts(range(len(document.comparators)), PARAGRAPH))
    except NotationError as problem:
        document.problem = problem
    calls = [statement for statement in run if isinstance(statement, Call)]
    size = len(document.comparators)
    if len(calls) == size > 0 and calls[0].callee != "if":
        how = f"{counted(size, 'call')} of {calls[0].callee} from {document.lines}"
        document.notes.append(f"read {how}, taking each to put the minimum on its first channel")
    else:
        document.notes.append(f"read {counted(size, 'comparator')} from the code on {document.lines}")
    if lost := dataflow.lost_channels():
        listed = ", ".join(map(str, lost[:10])) + ", ..." * (len(lost) > 10)
        document.notes.append(f"read whole comparators, though the code keeps no result for the channels {listed}")
    return document
