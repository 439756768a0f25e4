"""From the bytes of a network file, however it was saved, to a cursor that knows its line and column."""

import json
import re

from sortcert.formats.errors import UsageError

# A string comes first, so that a comment mark inside one is not taken for a comment.
_STRING = r""""(?:[^"\\\n]|\\.){0,2000}+"|(?<![\w&<])'(?:[^'\\\n]|\\.){0,200}+'"""
_BLOCK = r"/\*(?P<block>(?s:.*?))(?P<end>\*/|\Z)|(?P<quotes>\"{3}|'{3})(?s:.*?)(?P=quotes)"
_FAILED_CELL = r"DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!"  # in a spreadsheet, after a #
_MARK = r"""(?=[-/#%"'])"""  # only for speed: most places are passed with one test
COMMENTS = re.compile(rf"{_MARK}(?:{_BLOCK}|{_STRING}|(?:#(?!{_FAILED_CELL})|//|%|--)(?P<line>.*))")
# In code, % and -- are mostly operators, and a macro may hold the network.
CODE_COMMENTS = re.compile(
    rf"{_BLOCK}|{_STRING}|(?:#(?![ \t]*define\b)|//|(?:^|(?<=;))[ \t]*+(?:%|--(?!\w)))(?P<line>.*)", re.MULTILINE
)
TEX_COMMENTS = re.compile(r"(?<!\\)%(?P<line>.*)")
# Also a byte-order mark, a zero-width space, DOS's end of file, and a Markdown fence.
_SPACE = re.compile(r"(?:[\s\ufeff\u200b\x1a]++|```[a-z+]*)*+")
_WORD = re.compile(r"[-+]?[\w.]{1,20}|.")


class NotationError(UsageError):
    """A network file cannot be understood. `line` and `column` count from 1."""

    def __init__(self, source: str, line: int, column: int, problem: str) -> None:
        super().__init__(source, line, column, problem)
        self.line, self.column = line, column

    def __str__(self) -> str:
        return "{}, line {}, column {}: {}".format(*self.args)


def decode(data: bytes) -> tuple[str, bool]:
    """The text of a file, and whether it is in UTF-8, UTF-16 or UTF-32. Code pages differ only in captions."""
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding), True
    except UnicodeDecodeError:
        return data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace"), False


def blank(text: str) -> str:
    """Spaces in place of a text, so that what follows keeps its line and column."""
    return "\n".join(" " * len(line) for line in text.split("\n"))


class Cursor:
    """A place in a text whose comments are blanked out. It always rests on something other than space."""

    def __init__(self, text: str, source: str, comments: re.Pattern[str] = COMMENTS) -> None:
        self.source = source
        self.comments: list[str] = []
        self.original = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self.text = comments.sub(self._blank, self.original)
        self.move_to(0)

    def _blank(self, found: re.Match[str]) -> str:
        parts = found.groupdict()
        if found.lastgroup is None or parts.get("end") == "":  # a string, or an open comment that is to be reported
            return found[0]
        if found.lastgroup != "quotes":
            self.comments.append((parts["line"] or parts.get("block") or "").strip())
        return blank(found[0])

    def move_to(self, offset: int) -> None:
        space = _SPACE.match(self.text, offset)
        assert space is not None
        self.offset = space.end()

    def peek(self) -> str:
        """The next character, or nothing at the end."""
        return self.text[self.offset : self.offset + 1]

    def take(self, *characters: str) -> str:
        """The next character, which is passed, if it is one of these. Otherwise nothing."""
        character = self.peek()
        if character not in characters:
            return ""
        self.move_to(self.offset + 1)
        return character

    def expect(self, *characters: str) -> str:
        if character := self.take(*characters):
            return character
        raise self.unexpected(" or ".join(map(repr, characters)))

    def word(self) -> str:
        """The next number, word or other character, which is not passed."""
        return found[0] if (found := _WORD.match(self.text, self.offset)) else ""

    def unexpected(self, wanted: str) -> NotationError:
        if self.peek():
            return self.error(f"expected {wanted}, but found {self.word()!r}.")
        return self.error(f"expected {wanted}, but the text ends here. Was it cut short?", len(self.text.rstrip()))

    def line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def line_start(self, offset: int) -> int:
        return self.text.rfind("\n", 0, offset) + 1

    def lines(self, start: int, end: int) -> str:
        """Such as `line 3` or `lines 3 to 9`."""
        first, last = self.line(start), self.line(start + len(self.text[start:end].rstrip()))
        return f"line {first}" if first == last else f"lines {first} to {last}"

    def quote(self, offset: int) -> str:
        """The rest of a line, short enough for a message."""
        words = " ".join(self.original[offset : offset + 200].partition("\n")[0].split())
        return repr(words if len(words) <= 40 else f"{words[:40]}...")

    def not_understood(self, offset: int) -> NotationError:
        return self.error(
            f"{self.quote(offset)} stands with the comparators, and is not understood. Rewrite or remove it.", offset
        )

    def another_network(self, offset: int, first: int) -> NotationError:
        return self.error(
            f"a second network starts here, after the one on line {self.line(first)}. Give one network at a time.",
            offset,
        )

    def error(self, problem: str, offset: int | None = None) -> NotationError:
        before = self.text[: self.offset if offset is None else offset]
        return NotationError(self.source, before.count("\n") + 1, len(before) - before.rfind("\n"), problem)
