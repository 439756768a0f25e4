"""From any text to the one network that it holds. Whatever leaves a doubt is noted or refused."""

import json
import re
from contextlib import suppress
from itertools import islice, pairwise

from sortcert.formats.notations import code, pictures
from sortcert.formats.notations.document import Document, Member
from sortcert.formats.notations.surroundings import find_lists
from sortcert.formats.notations.text import CODE_COMMENTS, TEX_COMMENTS, Cursor

MOST_CANDIDATES = 100  # a text with more is refused on these
_CALL = re.compile(r"[A-Za-z_]\w{0,60}+!?[ \t]*+[(<{]|\?")
_OUR_FIGURES = re.compile(r"Made by sortcert: channels (\d{1,9}), size (\d{1,9}), depth \d+(?:, select ([-,\d]*\d))?")
_CONDITIONAL = re.compile(r"^[ \t]*+#(?:if|ifdef|ifndef|elif|else|endif)\b", re.MULTILINE)


def read_document(text: str, source: str) -> Document:
    if re.match(r"\ufeff?\s*<(?:\?xml|svg)\b", text):
        return pictures.read_svg(Cursor(text, source, TEX_COMMENTS))
    cursor = Cursor(text, source)
    if not cursor.peek() and "define" not in text:
        raise cursor.error("there is no network here. One without comparators is written [].", 0)
    if "\\" in cursor.text and cursor.peek() != "{" and pictures.TIKZ.search(cursor.text):
        document = pictures.read_tikz(cursor := Cursor(text, source, TEX_COMMENTS))
    else:
        document = _read_text(cursor)
    _take_comments(document, cursor.comments)
    return document


def _read_text(cursor: Cursor) -> Document:
    runs = []
    if (_CALL.search(cursor.text) or "#define" in cursor.original) and not re.match(r"""\s*\{\s*["']""", cursor.text):
        in_code = Cursor(cursor.original, cursor.source, CODE_COMMENTS)
        runs = list(islice(code.find_runs(in_code), MOST_CANDIDATES))
    if runs:
        edges = [0, *(edge for run, _ in runs for edge in (run.start, run.end)), len(cursor.text)]
        parts = (cursor.text[start:end] for start, end in pairwise(edges))
        cursor.text = "".join(re.sub(r"\S", "_", part) if at % 2 else part for at, part in enumerate(parts))
    candidates = runs + [(found, "[]") for found in islice(find_lists(cursor, bool(runs)), MOST_CANDIDATES)]
    if not candidates:
        if any(_OUR_FIGURES.match(comment) and "size 0," in comment for comment in cursor.comments):
            return Document(cursor, 0)
        cursor.move_to(0)
        raise cursor.error("there is no network here: no list of pairs such as (0,1), and no calls such as SWAP(0, 1).")
    return _the_network(candidates)


def _the_network(candidates: list[tuple[Document, str]]) -> Document:
    """The longest candidate. Any other must be the same network again, or a lone pair of numbers of another kind."""
    document, kind = max(candidates, key=lambda candidate: len(candidate[0].comparators))
    cursor, candidates = document.cursor, sorted(candidates, key=lambda candidate: candidate[0].start)
    rivals: list[Document] = []
    strays: list[Document] = []
    for other, other_kind in candidates:
        is_rival = other is document or len(other.comparators) > 1 or (other_kind == kind and _is_near(other, document))
        (rivals if is_rival else strays).append(other)
    for rival in rivals:
        if rival.problem:
            raise rival.problem
    for before, after in pairwise(rivals):
        if (offset := code.obstacle(before.cursor, before.end, after.start)) is not None and not (
            before.notation == "json" or (kind == "[]" and before.is_same_network(after))
        ):
            raise cursor.not_understood(offset)
        if not before.is_same_network(after):
            raise cursor.another_network(after.start, before.start)
    if len(candidates) >= MOST_CANDIDATES:
        raise cursor.error("too much here looks like a network. Give one network at a time.", candidates[-1][0].start)
    if directive := _CONDITIONAL.search(cursor.original, document.start, len(cursor.text[: document.end].rstrip())):
        raise cursor.not_understood(directive.start())
    if kind != "[]":
        code.check_neighbours(document, kind, strays)
    if copies := [rival for rival in rivals if rival is not document]:
        document.notes.append(f"found the same network again on {copies[0].lines}")
    if lone := [stray for stray in strays if stray.comparators]:
        more = f", nor for {len(lone) - 1} more like it" * (len(lone) > 1)
        offset = lone[0].comparators[0].offset
        document.notes.append(f"took no comparator for {cursor.quote(offset)} on line {cursor.line(offset)}{more}")
    return document


def _is_near(other: Document, document: Document) -> bool:
    """Whether one comparator is of a piece with the network. A lone pair in brackets is often a size or a range."""
    if not other.comparators:
        return False
    return (
        other.comparators[0].notation == "code"
        or other.start < other.comparators[0].offset
        or (code.obstacle(other.cursor, min(other.end, document.end), max(other.start, document.start)) is not None)
    )


def _take_comments(document: Document, comments: list[str]) -> None:
    """Our own code and pictures state what they do not show. Elsewhere than in code, the first comment is a caption."""
    figures = next(filter(None, (_OUR_FIGURES.match(" ".join(each.split())) for each in comments)), None)
    if figures is None:
        is_code = re.search(r"[;=(]|\\", document.cursor.text[: document.start])
        if not is_code and not any(pair.notation == "code" for pair in document.comparators[:1]):
            document.members["caption"] = Member(next(filter(None, comments), ""), 0, "caption")
        return
    document.counts_from_zero = True
    document.members |= {"N": Member(int(figures[1]), 0, "channels"), "L": Member(int(figures[2]), 0, "size")}
    if figures[3]:
        document.members["select"] = Member(figures[3], 0, "select")
        document.notes = document.notes[:1]  # a selection is known to keep only some results
    for comment in comments:
        if comment.startswith('Caption: "'):
            with suppress(ValueError):
                document.members["name"] = Member(json.loads(comment.removeprefix("Caption: ")), 0, "name")
