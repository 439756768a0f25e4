"""From the bytes of a network file, however it was saved, to a cursor that knows its line and column."""

import json
import re

from sortcert.formats.errors import UsageError

# A string comes first, so that a comment mark inside one is not taken for a comment.
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|(?:#|//|%|--)(?P<line>.*)|/\*(?P<block>(?s:.*?))(?P<end>\*/|\Z)')
# Also a byte-order mark, a zero-width space, DOS's end of file, and a Markdown fence.
_SPACE = re.compile(r"(?:[\s\ufeff\u200b\x1a]|```[a-z]*)*+")
_WORD = re.compile(r"[-+]?[\w.]{1,20}|.")


class NotationError(UsageError):
    """A network file cannot be understood. `line` and `column` count from 1."""

    def __init__(self, source: str, line: int, column: int, problem: str) -> None:
        super().__init__(source, line, column, problem)
        self.line, self.column = line, column

    def __str__(self) -> str:
        return "{}, line {}, column {}: {}".format(*self.args)


def decode(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32. Any other code page can differ only in names and comments."""
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return data.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")


class Cursor:
    """A place in a text whose comments are blanked out. It always rests on something other than space."""

    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.comments: list[str] = []
        self.text = _STRING_OR_COMMENT.sub(self._blank, re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")))
        self.move_to(0)

    def _blank(self, found: re.Match[str]) -> str:
        if found[0].startswith('"') or found["end"] == "":  # an open comment is left to be reported
            return found[0]
        self.comments.append((found["line"] or found["block"] or "").strip())
        return re.sub(r"[^\n]", " ", found[0])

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

    def error(self, problem: str, offset: int | None = None) -> NotationError:
        before = self.text[: self.offset if offset is None else offset]
        return NotationError(self.source, before.count("\n") + 1, len(before) - before.rfind("\n"), problem)
