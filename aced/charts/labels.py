"""Names written at the ends of lines, in place of a legend."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from aced.charts import style

Annotation = dict[str, Any]
LINE_HEIGHT = 1.3  # of the font's size, as Plotly sets lines of text
LETTER_WIDTH = 0.58  # likewise, and on the generous side


class Label(NamedTuple):
    words: str  # plain text, which may be a user's
    y: float
    colour: str | None = None  # None for that of the page's text
    bold: bool = False


def at_line_ends(
    labels: Sequence[Label], y_range: tuple[float, float], pixels: float, size: int = 13, letters: int = 15
) -> tuple[list[Annotation], int]:
    """Each as near to its own height as the others allow, in a plot `pixels` high. Also the right margin they need."""
    bottom, top = y_range
    ordered = sorted(labels, key=lambda label: label.y)
    texts = [textwrap.wrap(label.words, letters, max_lines=3, placeholder="…") or [""] for label in ordered]
    heights = [len(lines) * size * LINE_HEIGHT for lines in texts]
    wanted = [(label.y - bottom) / (top - bottom) * pixels for label in ordered]
    annotations = [
        note("<br>".join(map(style.text, lines)), size, label.colour, label.bold)
        | {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 3, "align": "left"}
        | {"yref": "paper", "y": middle / pixels, "yanchor": "middle"}
        for label, lines, middle in zip(ordered, texts, spread_out(wanted, heights, pixels), strict=True)
    ]
    longest = max((len(line) for lines in texts for line in lines), default=0)
    return annotations, round(max(longest, 10 if labels else 0) * size * LETTER_WIDTH) + 8


def spread_out(wanted: Sequence[float], heights: Sequence[float], room: float) -> list[float]:
    """The middles of boxes, in rising order, moved apart: those that meet become one block about their mean."""
    blocks: list[tuple[list[float], float]] = []  # where each member would have the block begin, and its height

    def start(block: tuple[list[float], float]) -> float:
        return max(min(sum(block[0]) / len(block[0]), room - block[1]), 0)

    for middle, height in zip(wanted, heights, strict=True):
        block = ([middle - height / 2], height)
        while blocks and start(blocks[-1]) + blocks[-1][1] > start(block):
            wishes, below = blocks.pop()
            block = ([*wishes, *(wish - below for wish in block[0])], below + block[1])
        blocks.append(block)
    middles: list[float] = []
    for block in blocks:
        edge = start(block)
        for height in heights[len(middles) : len(middles) + len(block[0])]:
            middles.append(edge + height / 2)
            edge += height
    return middles


def note(markup: str, size: int = 13, colour: str | None = None, bold: bool = False) -> Annotation:
    font = {"size": size, "weight": 700 if bold else 400} | ({"color": colour} if colour else {})
    return {"text": markup, "showarrow": False, "font": font, "borderpad": 0}
