"""The words that users put into code: names and types, which are checked, and captions, which are quoted."""

import json
import re
from collections.abc import Container
from typing import NamedTuple

from sortcert.formats.errors import UsageError

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,199}")
_PATH = r"[A-Za-z_]\w*(?:::[A-Za-z_]\w*)*"
_TYPE = re.compile(rf"(?:(?:unsigned|signed|short|long|enum) )*{_PATH}(?:<[\w:, <>]+>)?", re.ASCII)
_NUMBER = re.compile(r"(?:std::|np\.|numpy\.)?(?:(u|i|f)|(u|i|f)(?:int|nt|loat))([1-9][0-9]{0,3})(?:_t)?")


class Number(NamedTuple):
    """A type that every language can spell: unsigned, signed or floating, with its bits."""

    kind: str  # u, i or f
    bits: int


def number_type(word: str) -> Number | None:
    """What u8, uint8, uint8_t, f32, float32, double and their like stand for."""
    found = _NUMBER.fullmatch({"float": "f32", "double": "f64"}.get(word, word))
    return Number(found[1] or found[2], int(found[3])) if found else None


def machine_type(word: str, language: str, widths: tuple[int, ...] = (8, 16, 32, 64)) -> Number | None:
    """As `number_type`, for a language that has only some widths."""
    number = number_type(word)
    if number and number.bits not in ((32, 64) if number.kind == "f" else widths):
        raise UsageError(f"{language} has no type {word}. Name one such as u8, i32 or f64.")
    return number


def own_type(word: str, language: str) -> str:
    """A type in the language's own words. Nothing but a type's name gets into the code."""
    if not _TYPE.fullmatch(word):
        raise UsageError(f"{word!r} is not the name of a type in {language}. Name one such as u8, i32 or f64.")
    return word


def function_name(name: str, language: str, taken: Container[str]) -> str:
    if not _NAME.fullmatch(name):
        raise UsageError(f"{name!r} cannot be a name in {language}. Use a letter, then letters, digits and _.")
    if name in taken:
        raise UsageError(f"{name!r} already has a meaning in the {language} code. Choose another name.")
    return name


def caption_remarks(caption: str) -> list[str]:
    """A caption for a comment. In quotes after a label, it can neither end the comment nor be taken for a pragma."""
    quoted = json.dumps(caption, ensure_ascii=False)
    printable = "".join(letter if letter.isprintable() else json.dumps(letter)[1:-1] for letter in quoted)
    return [f"Caption: {printable}"] if caption else []
