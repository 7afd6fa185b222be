"""What `lukas.card` gives, and `lukas card` prints."""

from collections.abc import Sequence
from html import escape
from typing import Any

from lukas.errors import InputError
from lukas.exports.cards import writers
from lukas.exports.cards.bands import Band
from lukas.exports.cards.counts import Count
from lukas.exports.cards.items import with_named_gaps
from lukas.exports.cards.scorecard import Scorecard
from lukas.exports.cards.wording import points_text, worded
from lukas.exports.languages import CardFormat


class Card:
    """A score as a card. `str` gives it as text, and a notebook shows it as a table.

    `items`, `offset` and `risks` are as in the JSON of `lukas card`.
    """

    def __init__(self, card: Scorecard, counts: Sequence[Sequence[Count]] | None = None) -> None:
        self._card, self._counts, self._wording = card, counts, worded(card, counts)
        self.offset, self.start, self.cut_off = (
            _plain(card.offset),
            _plain(card.start),
            card.cut_off,
        )
        self.items = [
            {
                "columns": list(item.columns),
                "bands": [
                    self._band(band) | self._count(at, i) for i, band in enumerate(item.bands)
                ],
            }
            for at, item in enumerate(card.items)
        ]
        self.risks = [
            {"from": b.low, "to": b.high, "risk": b.risk, "least": b.least, "most": b.most}
            | self._count(len(card.items), place)
            for place, b in enumerate(card.risks)
        ]

    def to(self, language: str) -> str:
        """The card as "text", "markdown", "csv", "latex" or "html"."""
        if language not in list(CardFormat):
            raise InputError(f"a card can be {', '.join(CardFormat)}, not {language!r}")
        return getattr(writers, language)(self._wording)

    def document(self) -> dict[str, Any]:
        """The JSON of `lukas card`."""
        keys = ("items", "offset", "start", "cut_off", "risks")
        return {key: getattr(self, key) for key in keys}

    def __str__(self) -> str:
        return self.to("text").removesuffix("\n")

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return f"<div><b>{escape(self._wording.title)}</b>{self.to('html')}</div>"

    def _band(self, band: Band) -> dict[str, Any]:
        formula = with_named_gaps(band.formula, self._card.model.columns)
        document = {"formula": str(formula), "label": band.label, "points": _plain(band.points)}
        if band.share is None:
            return document
        ramp = {"most": _plain(band.most), "share": str(band.share), "text": points_text(band)}
        return document | ramp

    def _count(self, item: int, band: int) -> dict[str, Any]:
        return self._counts[item][band]._asdict() if self._counts else {}


def _plain(number: float) -> int | float:
    return int(number) if number % 1 == 0 and abs(number) < 1e15 else number
