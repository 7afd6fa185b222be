"""A score or a sum as items with bands. It is a view of the rule, and no second model."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lukas.arrays import Floats, Ints
from lukas.errors import InputError
from lukas.exports.cards.bands import tidy
from lukas.exports.cards.items import Item, items_of
from lukas.exports.cards.risk_bands import RiskBand, risk_bands, risks_at
from lukas.logic.evaluation import Evaluator
from lukas.logic.formula import AtLeast
from lukas.logic.quantity import Quantity
from lukas.logic.rewrite.points import total_range
from lukas.logic.rule import Branch, Rule
from lukas.model.model import Alternative, Model
from lukas.model.risks import Curve, Risks, as_gate, rounded

# The risks of no more totals than this are looked up.
MOST_TOTALS = 5_000_000
# A lender's points are added up by hand, and no scale in use comes near this.
MOST_SCALED = 1e9


class Scale(NamedTuple):
    """So many `points` at `odds` to 1 against the risk, and `double` more where they double."""

    points: float
    odds: float
    double: float

    @classmethod
    def of(cls, given: Any) -> "Scale":
        parts = re.split(r"\s*:\s*", given.strip()) if isinstance(given, str) else given
        try:
            scale = cls(*map(float, parts))
            if min(scale[1:]) > 0 and all(abs(each) < MOST_SCALED for each in scale):
                return scale
        except (TypeError, ValueError):
            pass
        raise InputError(
            "the scale must be POINTS:ODDS:DOUBLE, such as 600:50:20, with the last two above 0; "
            f"not {given!r}"
        )


@dataclass(frozen=True)
class Scorecard:
    """A row's total on the card is `start` plus the points of one band of each item.

    The bands add up to `offset` more than the rule's own total, amount or scaled points.
    """

    model: Model
    items: tuple[Item, ...]
    start: float
    offset: float
    # Of a score: the least total on the card that gives its class, or on a `scale` the greatest.
    cut_off: int | None = None
    risks: tuple[RiskBand, ...] = ()
    scale: Scale | None = None
    # On a scale: how far rounding can move a total, if that can take it across the cut-off.
    blur: int = 0

    @classmethod
    def of(cls, model: Model, scale: Scale | None = None) -> "Scorecard":
        if scale:
            model.outcome.require_classes("odds to scale its points by")
            model = facing_risk(model)
        gate = model.outcome.gate
        whole = model.outcome.total
        items = tuple(items_of(whole.terms, model.columns))
        fixed = Quantity("", whole.base, tuple(t for t in whole.terms if not t.formula.columns))
        least = tidy(float(fixed.predict({})[0]) + sum(item.least for item in items))
        if gate is None:
            return cls(model, items, least, -least + 0.0)
        # The card's total must round as the rule's does, so the two differ by whole points.
        least = round(least, 8)
        shift = -math.floor(least)
        card = cls(model, items, tidy(least + shift), -least + 0.0, gate.k + shift)
        if not model.probabilities:
            if scale:
                raise InputError("this score has no risks to scale by; `lukas refit` fits them")
            return card
        if card.most > MOST_TOTALS:
            raise InputError(f"this score has over {MOST_TOTALS:,} totals, too many for a card")
        lowest, highest = rounded(np.array([card.start, card.most]))
        totals = np.arange(lowest, highest + 1)
        risks = risks_at(model, gate, totals - shift)
        card = replace(card, risks=tuple(risk_bands(totals, risks, gate.k + shift)))
        return card._on(scale, totals, risks, shift) if scale else card

    @property
    def most(self) -> float:
        return self.start + sum(item.most for item in self.items)

    def totals(self, rows: Evaluator) -> Floats:
        """Of each row, as a reader of the card gets it before rounding."""
        return sum(
            (item.earned(rows) for item in self.items), np.full(rows.rows, float(self.start))
        )

    def reasons(self, rows: Evaluator, count: int) -> list[NDArray[Any]]:
        """For each row, the columns of the items that add most beyond their best band, in order.

        A joined item gives the first of its columns that the row has not got yet. An item that adds
        nothing gives no reason.
        """
        names = list(self.model.rule.columns)
        given = np.full((count + 1, rows.rows), len(names))
        every, filled = np.arange(rows.rows), np.zeros(rows.rows, dtype=np.int64)
        if self.items:
            added = np.array([item.excess(rows) for item in self.items]).round(6)
            widest = max(len(item.columns) for item in self.items)
            own = np.array([np.resize([*map(names.index, i.columns)], widest) for i in self.items])
            is_named = np.zeros((len(names), rows.rows), dtype=np.bool_)
            for places in np.argsort(-added, axis=0, kind="stable"):
                is_due = (added[places, every] > 0) & (filled < count)
                for columns in own[places].T:
                    is_new = is_due & ~is_named[columns, every]
                    given[filled[is_new], every[is_new]] = columns[is_new]
                    is_named[columns[is_new], every[is_new]] = True
                    filled, is_due = filled + is_new, is_due & ~is_new
        return list(np.array([*names, None], dtype=object)[given[:count]])

    def _on(self, scale: Scale, totals: Ints, risks: Floats, shift: int) -> "Scorecard":
        """More points now mean less risk. Each band's points are rounded to whole ones."""
        middle, doubling = self._line(totals, risks, shift)
        unit = scale.double / doubling

        def scaled(total: float) -> float:
            return scale.points + unit * (middle - total) - scale.double * math.log2(scale.odds)

        def turned(item: Item) -> Item:
            return item.mapped(lambda points: float(round(unit * (item.most - points))))

        def lost(item: Item) -> list[float]:
            ends = np.array([(band.points, band.most) for band in item.bands])
            exact = unit * (item.most - ends)
            return [(exact - exact.round()).min(), (exact - exact.round()).max()]

        # The start makes up for the middle of what the bands can lose by rounding.
        least, most = scaled(self.most) + np.sum([lost(item) for item in self.items], axis=0)
        start = round((least + most) / 2)
        blur = max(most - start, start - least)
        is_graded = any(band.share for item in self.items for band in item.bands)
        blur = math.ceil(blur + 0.5) if is_graded or blur >= unit / 2 else 0
        items = tuple(map(turned, self.items))
        card = replace(self, items=items, start=start, offset=-start, blur=blur)

        def last_of(total: float) -> int:
            """The most scaled points of a row whose total rounds to this or more."""
            at_least = math.floor(scaled(total - 0.5)) if total > totals[0] else card.most
            return int(min(at_least, card.most)) if total <= totals[-1] else start - 1

        bands = (
            band._replace(low=last_of(band.high + 1) + 1, high=last_of(band.low))
            for band in self.risks[::-1]
        )
        kept = tuple(band for band in bands if band.low <= band.high)
        return replace(card, cut_off=last_of(self.cut_off or 0), risks=kept, scale=scale)

    def _line(self, totals: Ints, risks: Floats, shift: int) -> tuple[float, float]:
        """The total on the card at which the odds are even, and the points that double them."""
        model = self.model
        if model.risks and (curve := model.risks.curve) and not curve.of_hazard:
            factors = dict(zip(model.classes, model.class_factors, strict=False))
            own, other = (factors.get(label) or 1 for label in model.rule.labels)
            return curve.middle + shift + curve.doubling * math.log2(own / other), curve.doubling
        # Any other risks get the nearest line. Those beyond the ends of their table are left out.
        is_inner = np.append(np.diff(risks) != 0, False) | np.append(False, np.diff(risks) != 0)
        is_inner &= (risks > 0) & (risks < 1)
        if is_inner.sum() > 1:
            slope, at_zero = np.polyfit(totals[is_inner], np.log2(1 / (1 / risks[is_inner] - 1)), 1)
            if slope > 0:
                return -at_zero / slope, 1 / slope
        raise InputError("this score's risk does not rise with its total, so it cannot be scaled")


def facing_risk(model: Model) -> Model:
    """A score whose points speak for the positive class, though the rule's speak against it."""
    if model.positive is None or model.positive != model.rule.otherwise or not model.rule.size:
        return model
    gate = as_gate(model.rule)
    turned = AtLeast(gate.operands, 1 - gate.k, tuple(-points for points in gate.weights))
    rule, risks = Rule((Branch(model.positive, turned),), model.rule.labels[0]), None
    lowest, highest = total_range(gate.weights)
    if model.probabilities and highest - lowest <= MOST_TOTALS:
        shares = 1 - risks_at(model, gate, np.arange(highest, lowest - 1, -1))
        curve = None if model.class_factors or not model.risks else model.risks.curve
        curve = Curve(-curve.middle, curve.doubling) if curve and not curve.of_hazard else None
        risks = Risks(-highest, tuple(shares.round(15).tolist()), curve)
    stated = Alternative(rule, probabilities=risks)
    return replace(model, rule=rule, front=(), stated=stated, class_factors=())
