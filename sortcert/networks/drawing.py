"""The usual diagram, as text or SVG: a line for each channel, and a link for each comparator."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

import numpy as np

from sortcert.formats.errors import LimitExceeded
from sortcert.formats.subject import Comparators, Selection
from sortcert.networks.ranks import output_labels
from sortcert.networks.rewriting import layers

# Mid tones on no background: each has a contrast of over 3:1 on both white and near black.
WIRE, LINK, DIMMED, OUTPUT = "#7d8590", "#2f81f7", "#7d8590", "#d1620a"
CHANNEL_GAP, COLUMN_GAP, MARGIN, LETTER = 24, 10, 16, 7  # pixels
LONGEST_CAPTION = 80
MOST_LINKS = 1 << 16  # Batcher's sorter for the most channels has 24,063
MOST_CHARACTERS = 1 << 26  # the text for that sorter has 38 million
ASCII = str.maketrans("─│┼●○▲▶", "-|+o*^>")


class Link(NamedTuple):
    """A comparator and where it is drawn."""

    column: int
    low: int
    high: int
    in_prefix: bool


def _layout(comparators: Comparators, prefix_size: int) -> list[list[Link]]:
    """The layers, with the prefix's before all others. Links that would overlap get columns of their own."""
    if len(comparators) > MOST_LINKS:
        raise LimitExceeded(
            f"the network has {len(comparators):,} comparators, and the limit for a diagram is {MOST_LINKS:,}."
        )
    placed: list[list[Link]] = []
    for part, in_prefix in (comparators[:prefix_size], True), (comparators[prefix_size:], False):
        for layer in layers(part):
            ends: list[int] = []  # the last channel that each column has used
            placed.append([])
            for pair in layer:
                column = next((at for at, end in enumerate(ends) if end < min(pair)), len(ends))
                ends[column : column + 1] = [max(pair)]
                placed[-1].append(Link(column, *pair, in_prefix))
    return placed


def _columns(layer: list[Link]) -> int:
    return max(link.column for link in layer) + 1


def placed_links(comparators: Comparators, prefix_size: int) -> Iterator[tuple[int, Link]]:
    """Each link with its column in the whole picture, where two empty ones lie between the layers."""
    start = 0
    for layer in _layout(comparators, prefix_size):
        yield from ((start + link.column, link) for link in layer)
        start += _columns(layer) + 2


def short_caption(name: str) -> str:
    name = _printable(name)
    return name if len(name) <= LONGEST_CAPTION else name[: LONGEST_CAPTION - 1] + "…"


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name)


def as_text(channels: int, comparators: Comparators, prefix_size: int, select: Selection, width: int | None) -> str:
    """The diagram in box-drawing characters, continued below wherever it would be wider than `width`."""
    digits = len(str(channels - 1))
    labels = [" " * (digits + 2) if row % 2 else f"{row // 2:{digits}} ─" for row in range(2 * channels - 1)]
    marks = {2 * channel: f"▶ {label}" for channel, label in output_labels(channels, comparators, select).items()}
    width = None if width is None else width - max(map(len, marks.values()), default=0)
    bands: list[list[list[str]]] = [[labels]]  # each is a list of blocks, side by side
    used = len(labels[0])
    layout = _layout(comparators, prefix_size)
    if (size := len(labels) * sum(2 * _columns(layer) + 2 for layer in layout)) > MOST_CHARACTERS:
        raise LimitExceeded(f"the diagram would take {size:,} characters, which is too many. Draw it as SVG.")
    for layer in layout:
        block = _block(layer, channels)
        if width is not None and len(bands[-1]) > 1 and used + len(block[0]) > width:
            bands.append([labels])
            used = len(labels[0])
        bands[-1].append(block)
        used += len(block[0])
    bands[-1].append([marks.get(row, "") for row in range(len(labels))])
    return "\n\n".join("\n".join("".join(line).rstrip() for line in zip(*band, strict=True)) for band in bands)


def _block(layer: list[Link], channels: int) -> list[str]:
    """The lines of text for one layer."""
    cells = np.full((2 * channels - 1, 2 * _columns(layer) + 2), " ")
    cells[::2] = "─"
    for column, low, high, in_prefix in layer:
        line = cells[2 * min(low, high) : 2 * max(low, high), 2 * column + 1]
        line[::2], line[1::2] = "┼", "│"
        dot = "○" if in_prefix else "●"
        cells[2 * low, 2 * column + 1], cells[2 * high, 2 * column + 1] = dot, dot if low < high else "▲"
    return cells.view(f"U{cells.shape[1]}").ravel().tolist()


def as_svg(channels: int, comparators: Comparators, prefix_size: int, select: Selection, name: str) -> str:
    """The diagram as an SVG element that needs no style sheet and suits light and dark pages."""
    name, caption = _printable(name), short_caption(name)  # XML has no control characters
    top = MARGIN + (CHANNEL_GAP if caption else 0)
    left = MARGIN + LETTER * len(str(channels - 1))

    placed = [(left + COLUMN_GAP * (column + 2), link) for column, link in placed_links(comparators, prefix_size)]
    links = [_svg_link(link, x, top) for x, link in placed]
    right = max((x + 2 * COLUMN_GAP for x, _ in placed), default=left + 4 * COLUMN_GAP)

    marks = output_labels(channels, comparators, select)
    beyond = max((MARGIN + LETTER * len(label) for label in marks.values()), default=0)
    width = max(right + beyond + MARGIN, left + LETTER * len(caption) + MARGIN)
    height = top + CHANNEL_GAP * (channels - 1) + MARGIN
    rows = [top + CHANNEL_GAP * channel for channel in range(channels)]
    title = name or f"A network with {channels} channels and {len(comparators)} comparators"
    wires = " ".join(f"M{left} {y}H{right}" for y in rows)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" font-family="sans-serif" font-size="12" fill="{WIRE}">',
        f"<title>{escape(title)}</title>",
        *([f'<text x="{left}" y="{MARGIN + 4}">{escape(caption)}</text>'] if caption else []),
        *(f'<text x="{left - 6}" y="{y + 4}" text-anchor="end">{channel}</text>' for channel, y in enumerate(rows)),
        f'<path d="{wires}" stroke="{WIRE}"/>',
        *links,
        *(_svg_output(label, right, rows[channel]) for channel, label in sorted(marks.items())),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _svg_output(label: str, x: int, y: int) -> str:
    """An arrowhead at the end of a channel, and the ranks that it holds."""
    arrow = f'<path d="M{x} {y - 5}l9 5l-9 5z" fill="{OUTPUT}"/>'
    return f'{arrow}<text x="{x + 14}" y="{y + 4}" fill="{OUTPUT}">{label}</text>'


def _svg_link(link: Link, x: int, top: int) -> str:
    """A line between two dots. A reversed comparator ends in an arrow, on the channel that gets the maximum."""
    low, high = top + CHANNEL_GAP * link.low, top + CHANNEL_GAP * link.high
    colour = DIMMED if link.in_prefix else LINK
    end = f'<circle cx="{x}" cy="{high}" r="2.5"/>' if low < high else f'<path d="M{x} {high + 2}l3 7h-6z"/>'
    return (
        f'<g fill="{colour}" stroke="{colour}" stroke-width="2">'
        f'<path d="M{x} {low}V{high}"/><circle cx="{x}" cy="{low}" r="2.5"/>{end}</g>'
    )
