"""Finds where Isabelle's Haskell may not mean what was proved.

The code generator prints a `let` beside an infix operator without parentheses. So `(let e = x in a || b) && c` comes
out as `let {e = x;} in a || b && c`, which Haskell groups in another way. The text does not show what was meant, so
the body of a `let` must have no operator outside brackets.
"""

import re
from collections.abc import Iterator, Sequence

from sortcert.isabelle.stamp import Files

TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[][(){};,]|[^][(){};,"\s]+')
OPERATOR = re.compile(r"(?:[A-Z]\w*\.)*[-!#$%&*+./:<=>?@\\^|~]+|`.+`")
OPENING, CLOSING = ("(", "[", "{"), (")", "]", "}")
ENDS_OF_BODY = (";", ",", "then", "else", "of")


def doubtful_lets(haskell: Files) -> list[str]:
    """Their places, as `file:line`."""
    places = []
    for name, content in haskell.items():
        source = content.decode()
        matches = list(TOKEN.finditer(source))
        tokens = [match[0] for match in matches]
        for at, match in enumerate(matches):
            if tokens[at : at + 2] == ["let", "{"] and any(map(OPERATOR.fullmatch, outside_brackets(tokens[at:]))):
                line = source.count("\n", 0, match.start()) + 1
                places.append(f"{name}:{line}")
    return places


def outside_brackets(tokens: Sequence[str]) -> Iterator[str]:
    """Of the expression that these tokens start with."""
    depth = 0
    for token in tokens:
        depth += (token in OPENING) - (token in CLOSING)
        if depth < 0 or (depth == 0 and token in ENDS_OF_BODY):
            return
        if depth == 0:
            yield token
