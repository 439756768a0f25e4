"""Tables whose header says which two columns hold the channels: CSV, Markdown, or columns between spaces."""

import re
from itertools import permutations

from sortcert.formats.notations.document import check_count
from sortcert.formats.notations.lists import NUMBER, names_maximum_first
from sortcert.formats.notations.text import Cursor, blank

LAYER = "layer|stage|level|step|round|phase|depth|pass"
HEADER_LINES = 3  # a line of units or a second heading may follow the names
LONGEST_HEADER = 2000  # characters

_OTHER_COLUMN = re.compile(rf"|{LAYER}|index|id|no\.?|nr|row|comparator|remarks?|comments?|notes?", re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;\t|]")
_LINE = re.compile(r"^[^\w\n]*+\w.*", re.MULTILINE)
ROW = re.compile(rf"""^[ |"]*+(?:[^\W\d][\w ]*+"?[,;\t|][ "]*+)?{NUMBER}"?[ ,;\t|]++"?\d.*""", re.MULTILINE)
_HALF_ROW = re.compile(r"""^(?:[^,;\t|\n]*+[,;\t|][ "]*+\d++[ "]*+|[ "]*+\d++[ "]*+[,;\t|][^,;\t|\n]*+)$""", re.M)


def keep_channel_columns(cursor: Cursor) -> bool:
    """Blank all else in the rows of a table, if there is one. Say whether it has the maximum first."""
    if not (first := ROW.search(cursor.text)):
        return False
    above = list(_LINE.finditer(cursor.text, max(first.start() - LONGEST_HEADER, 0), first.start()))
    for header in reversed(above[-HEADER_LINES:]):
        names = _cells(header[0])
        if not (columns := _channel_columns(names)):
            continue
        is_numbered = names[columns[0]].isdecimal()  # as pandas does with columns that have no names
        row = _row_pattern(columns, len(names), bool(_SEPARATOR.search(first[0])))
        if (is_numbered and len(above) > 1) or not (row.fullmatch(first[0]) or 2 < len(names) == len(_cells(first[0]))):
            continue
        _blank_rows(cursor, header.end(), row, len(names))
        if is_numbered:
            cursor.text = blank(cursor.text[: header.end()]) + cursor.text[header.end() :]
        return names_maximum_first(names[columns[0]], names[columns[1]])
    return False


def half_rows(text: str, start: int, end: int) -> list[re.Match[str]]:
    """Lines of two cells, of which just one is a number."""
    return [line for line in _HALF_ROW.finditer(text, start, end) if not ROW.match(line[0])]


def _cells(line: str) -> list[str]:
    line = line.strip(" ")[:LONGEST_HEADER].removeprefix("|").removesuffix("|")
    return [cell.strip(' "') for cell in (_SEPARATOR.split(line) if _SEPARATOR.search(line) else line.split())]


def _channel_columns(names: list[str]) -> list[int]:
    """Two with names such as `low` and `high`, or else the only two whose names mean nothing else."""
    if len(names) > 20:
        return []
    named = [pair for pair in permutations(range(len(names)), 2) if names_maximum_first(*(names[at] for at in pair))]
    if len(named) == 1:
        return sorted(named[0])
    left = [at for at, name in enumerate(names) if not _OTHER_COLUMN.fullmatch(name)]
    return left if len(left) == 2 < len(names) else []


def _row_pattern(columns: list[int], width: int, is_separated: bool) -> re.Pattern[str]:
    """A row with at most as many cells as the header. Its two groups are the channels."""
    if is_separated:
        gap, cell, channel = r"[,;\t|]", r"""(?: *+"[^"]*+" *+|[^,;\t|]*+)""", rf'[ "]*+({NUMBER})[ "]*+'
    else:
        gap, cell, channel = r" ++", r"\S++", rf'"?({NUMBER})"?'
    cells = gap.join(channel if at in columns else cell for at in range(columns[1] + 1))
    return re.compile(rf" *+\|?+{cells}(?:{gap}{cell}){{0,{width - columns[1] - 1}}}[,;\t| ]*+")


def _blank_rows(cursor: Cursor, start: int, pattern: re.Pattern[str], width: int) -> None:
    """A line without a digit may stand above the rows, and one of words below them."""
    parts: list[str] = []
    end, stranger = 0, None
    for count, line in enumerate(_LINE.finditer(cursor.text, start)):
        check_count(count, cursor)
        if not (row := pattern.fullmatch(line[0])):
            cells = _cells(line[0])
            is_damaged = len(cells) == width and _SEPARATOR.search(line[0]) and any(map(str.isdecimal, cells))
            if is_damaged or re.match(r"\W*+\d" if parts else r"\D*+\d", line[0]):
                raise cursor.not_understood(line.start())
            stranger = stranger or (line if parts else None)
        elif stranger:
            raise cursor.not_understood(stranger.start())
        else:
            channels = row[1].rjust(row.end(1)).ljust(row.start(2)) + row[2]
            parts += cursor.text[end : line.start()], channels.ljust(row.end())
            end = line.end()
    cursor.text = "".join([*parts, cursor.text[end:]])
