"""The six notations that sortcert writes."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from sortcert.formats.subject import Comparators, Selection


class Notation(NamedTuple):
    """How a comparator is written, and the number of the first channel."""

    comparator: str
    first_channel: int


NOTATIONS = {
    "json": Notation("[{},{}]", 0),
    "pairs": Notation("[{},{}]", 0),
    "layers": Notation("({},{})", 0),
    "colons": Notation("{}:{}", 0),
    "knuth": Notation("[{}:{}]", 1),
    "paper": Notation("[{}, {}]", 1),
}


def write(
    notation: str, channels: int, rows: Sequence[Comparators], name: str, prefix_size: int, select: Selection
) -> str:
    """A network as text, with a line for each of `rows` if the notation has lines. Only json holds more than those."""
    template, first = NOTATIONS[notation]
    cells = [[template.format(low + first, high + first) for low, high in row] for row in rows]
    flat = [cell for row in cells for cell in row]
    if notation == "json":
        members: dict[str, object] = {
            "name": name or None,
            "N": channels,
            "L": len(flat),
            "prefix_size": prefix_size or None,
        }
        members["select"] = select or None
        head = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in members.items() if value is not None)
        listed = ",".join(f"\n    {', '.join(row)}" for row in cells)
        return f'{{\n{head}  "nw": [{listed}\n  ]\n}}\n'
    if notation == "pairs" or not flat:
        return f"[{', '.join(flat)}]\n"
    if notation == "layers":
        return "".join(f"[{','.join(row)}]\n" for row in cells)
    if notation == "colons":
        return "".join(f"{','.join(row)}\n" for row in cells)
    return "".join(flat) + "\n"
