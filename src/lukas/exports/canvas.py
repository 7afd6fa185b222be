"""Boxes, lines and captions as SVG, with no ids or style sheet to clash with a page's own."""

import re
import textwrap
from html import escape
from typing import NamedTuple
from unicodedata import east_asian_width

from lukas.exports.diagram import LINE, Look

# Words in Hebrew, Arabic and the scripts beside them, with the spaces between them.
_LETTERS = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+"
_RIGHT_TO_LEFT = re.compile(f"{_LETTERS}(?: +{_LETTERS})*")

# In a monospaced font a text's width is known without measuring it.
FONT = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace"
FONT_SIZE = 13
LETTER_WIDTH = 0.61 * FONT_SIZE
LINE_HEIGHT = 17
# A long set of values wraps here, so that a diagram fits a page.
LETTERS_TO_A_LINE = 44
PADDING_X, PADDING_Y = 10, 5
MARGIN = 12

Point = tuple[float, float]


class Box(NamedTuple):
    """Wrapped text in a frame."""

    lines: list[str]
    look: Look

    @classmethod
    def around(cls, text: str, look: Look) -> "Box":
        return cls(textwrap.wrap(text, LETTERS_TO_A_LINE, break_on_hyphens=False) or [""], look)

    @property
    def width(self) -> int:
        return max(map(_text_width, self.lines)) + 2 * PADDING_X

    @property
    def height(self) -> int:
        return len(self.lines) * LINE_HEIGHT + 2 * PADDING_Y


class Canvas:
    """Grows to the right and down to hold what is drawn. Lines lie under the rest."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._shapes: list[str] = []
        self._width = self._height = 0.0

    def box(self, box: Box, left: float, middle: float, radius: int = 4) -> None:
        top = middle - box.height / 2
        self._shapes.append(
            f'<rect x="{left:g}" y="{top:g}" width="{box.width}" height="{box.height}" '
            f'rx="{radius}" fill="{box.look.fill}" stroke="{box.look.border}"/>'
        )
        for place, line in enumerate(box.lines):
            height = top + PADDING_Y + (place + 0.5) * LINE_HEIGHT
            self._text(line, (left + PADDING_X, height), f'fill="{box.look.ink}"')
        self._cover(left + box.width, top + box.height)

    def caption(self, text: str, start: Point, colour: str = "#475569") -> None:
        # The white outline keeps it legible over a line.
        halo = 'stroke="#ffffff" stroke-width="4" paint-order="stroke"'
        self._text(text, start, f'fill="{colour}" {halo}')
        self._cover(start[0] + _text_width(text), start[1] + LINE_HEIGHT / 2)

    def line(self, *points: Point, colour: str = LINE, dashed: bool = False) -> None:
        path = " ".join(f"{x:g},{y:g}" for x, y in points)
        dashes = ' stroke-dasharray="5 4"' if dashed else ""
        self._lines.append(f'<polyline points="{path}" fill="none" stroke="{colour}"{dashes}/>')

    def svg(self, title: str, description: str) -> str:
        """The `<svg>` element. A screen reader gets the title and the description."""
        width, height = (round(side) + 2 * MARGIN for side in (self._width, self._height))
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" '
                f'height="{height}" viewBox="{-MARGIN} {-MARGIN} {width} {height}" '
                f'font-family="{FONT}" font-size="{FONT_SIZE}" stroke-width="1.25">',
                f"<title>{escape(title, quote=False)}</title>",
                f"<desc>{escape(description, quote=False)}</desc>",
                f'<rect x="{-MARGIN}" y="{-MARGIN}" width="{width}" height="{height}" '
                'fill="#ffffff"/>',
                *self._lines,
                *self._shapes,
                "</svg>\n",
            ]
        )

    def _text(self, text: str, start: Point, paint: str) -> None:
        baseline = start[1] + FONT_SIZE // 3
        self._shapes.append(
            f'<text x="{start[0]:g}" y="{baseline:g}" {paint} xml:space="preserve">'
            f"{escape(_left_to_right(text), quote=False)}</text>"
        )

    def _cover(self, x: float, y: float) -> None:
        self._width, self._height = max(self._width, x), max(self._height, y)


def _text_width(text: str) -> int:
    return round(LETTER_WIDTH * sum(1 + (east_asian_width(sign) in "WF") for sign in text))


def _left_to_right(text: str) -> str:
    """Without a mark behind it, a right-to-left name would turn the comparison after it around."""
    return _RIGHT_TO_LEFT.sub("\\g<0>\u200e", text)
