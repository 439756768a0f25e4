"""The usual diagram as a TikZ picture, which needs the package tikz and no library."""

from collections.abc import Iterator

from sortcert.formats.subject import Comparators, Selection
from sortcert.networks.drawing import placed_links, short_caption
from sortcert.networks.ranks import output_labels

LONGEST_SIDE = 4000  # mm. TeX cannot measure more than 5,758
_SPELLED = {
    **{letter: f"\\{letter}" for letter in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "…": r"\dots{}",
}
_LATIN = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿČčŁłŐőŘřŠšŰűŽž"  # LaTeX's default fonts have these


def as_tikz(channels: int, comparators: Comparators, prefix_size: int, select: Selection, name: str) -> Iterator[str]:
    links = [(x + 2, link) for x, link in placed_links(comparators, prefix_size)]
    right = max((x for x, _ in links), default=2) + 2
    across, down = min(2, LONGEST_SIDE / right), min(5, LONGEST_SIDE / channels)
    yield rf"\begin{{tikzpicture}}[x={across:.3g}mm, y=-{down:.3g}mm, font=\footnotesize,"
    yield r"    comparator/.style={thick}, given/.style={thick, gray},"
    yield r"    dot/.style={circle, fill, inner sep=0pt, minimum size=1.4mm}]"
    if name:
        yield rf"  \node[anchor=base west, inner sep=0pt] at (0,-0.8) {{{_text(short_caption(name))}}};"
    marks = output_labels(channels, comparators, select)
    for channel in range(channels):
        arrow, label = ("[-latex]", f" node[right] {{{marks[channel]}}}") if channel in marks else ("", "")
        yield rf"  \draw{arrow} (0,{channel}) node[left] {{{channel}}} -- ({right},{channel}){label};"
    for x, link in links:
        style = "given" if link.in_prefix else "comparator"
        arrow, dot = ("", " node[dot] {}") if link.low < link.high else (", -latex", "")
        yield rf"  \draw[{style}{arrow}] ({x},{link.low}) node[dot] {{}} -- ({x},{link.high}){dot};"
    yield r"\end{tikzpicture}"


def _text(caption: str) -> str:
    """Plain text in LaTeX. A letter that its fonts may lack is given by its code, since it would stop the run."""
    return "".join(
        _SPELLED.get(letter) or (letter if letter.isascii() or letter in _LATIN else f"[U+{ord(letter):04X}]")
        for letter in caption
    )
