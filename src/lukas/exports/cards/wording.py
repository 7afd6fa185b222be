"""A card in words, as tables of text. Every format sets these same cells."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from lukas.data.round_numbers import digits_of
from lukas.exports.cards.bands import Band, tidy
from lukas.exports.cards.counts import Count
from lukas.exports.cards.risk_bands import RiskBand
from lukas.exports.cards.scorecard import Scorecard
from lukas.logic.formula import Ramp, Variable, leaves
from lukas.logic.spelling import number_text
from lukas.model.measure_words import amount_text
from lukas.model.model import class_words
from lukas.model.risks import rough_risk_text

# A step of more digits than this is hard to divide by.
STEP_DIGITS = 3
MOST_DIGITS = 5
# Up to this many points, a ramp is given in steps of one point. No ramp gets more steps for it.
MOST_AT_A_STEP = 20


class Table(NamedTuple):
    """Rows stand in groups, such as the bands of one item, which share their first cell."""

    heads: tuple[str, ...]
    groups: list[list[tuple[str, ...]]]


class Wording(NamedTuple):
    title: str
    items: Table
    notes: tuple[str, ...]  # How to add up, and what a total means.
    risks: Table | None
    flagged: tuple[bool, ...]  # For each band of risks, whether it gives the score's class.


def worded(card: Scorecard, counts: Sequence[Sequence[Count]] | None = None) -> Wording:
    model, is_sum = card.model, card.cut_off is None
    subject = model.outcome.subject
    has_rates = any(count.rate is not None for own in counts or () for count in own)
    rate_head = "Mean" if is_sum else "Rate"
    counted = ("Rows", *[rate_head] * has_rates) if counts else ()

    def figures(item: int, band: int) -> tuple[str, ...]:
        if not counts:
            return ()
        rows, rate = counts[item][band]
        text = "" if rate is None else amount_text(rate) if is_sum else f"{rate:.1%}"
        return f"{rows:,}", *[text] * has_rates

    groups = [
        [
            (" and ".join(item.columns), _label(card, item.columns, band), points_text(band), *more)
            for place, band in enumerate(item.bands)
            for more in [figures(number, place)]
        ]
        for number, item in enumerate(card.items)
    ]
    if card.start:
        groups.insert(0, [("Start with", "", number_text(card.start), *[""] * len(counted))])
    items = Table(("Item", "Band", "Add" if is_sum else "Points", *counted), groups)
    is_weighted = model.class_factors and not model.knows_true_risks
    heads = ("Total", f"{'Class-weighted risk' if is_weighted else 'Risk'} of {subject}", *counted)
    rows = [
        [(_totals_text(band), _risk_text(band), *figures(len(card.items), place))]
        for place, band in enumerate(card.risks)
    ]
    title = f"{'A sum' if is_sum else 'Points'} for {subject}"
    if card.scale:
        title = f"Points against {subject}: the more, the lower the risk"
    flagged = tuple(band.is_flagged for band in card.risks)
    return Wording(title, items, tuple(_notes(card)), Table(heads, rows) if rows else None, flagged)


def points_text(band: Band) -> str:
    """A ramp reads as `1 for each 0.6 above 0.4, at most 6`."""
    least, most = number_text(band.points), number_text(band.most)
    if band.share is None:
        return least
    rise, lead = tidy(band.most - band.points), f"{least}, and " if band.points else ""
    if not isinstance(ramp := band.share, Ramp):
        return f"{lead}{number_text(rise)} times the degree of {ramp}"
    span = float(Decimal(number_text(ramp.high)) - Decimal(number_text(ramp.low)))
    gain, step = _steps(rise, span)
    edge = f"above {number_text(ramp.low)}" if ramp.rising else f"below {number_text(ramp.high)}"
    more = " more" * bool(lead)
    if max(map(digits_of, (band.points, gain))) > MOST_DIGITS:
        # Ramps that overlap add up to endless decimals.
        least, gain, most = (
            number_text(_short(band.points)),
            _short(gain),
            number_text(_short(band.most)),
        )
        lead = "about " + f"{least}, and " * bool(lead)
    cap = f", at most {most}" if band.part[1] == 1 else ""
    return f"{lead}{number_text(gain)}{more} for each {number_text(step)} {edge}{cap}"


def _short(number: float) -> float:
    return float(f"{number:.{MOST_DIGITS - 2 * (abs(number) < 100)}g}")


def _steps(rise: float, span: float) -> tuple[float, float]:
    """So many points for each so much of the column, in the roundest numbers that are exact."""
    if 1 <= rise <= MOST_AT_A_STEP and digits_of(step := tidy(span / rise)) <= STEP_DIGITS:
        return 1, step
    power = 10.0 ** math.floor(math.log10(span))
    steps = [tidy(power * share) for share in (1, 0.1, 0.5, 0.2, 2, 5, 0.05, 0.02, 0.01)]
    steps += [tidy(span / parts) for parts in range(1, MOST_AT_A_STEP + 1)]
    ways = [(tidy(rise * step / span), step) for step in steps if step <= span]
    exact = [way for way in ways if max(map(digits_of, way)) <= STEP_DIGITS] or [(rise, span)]
    return min(exact, key=lambda way: digits_of(way[0]) + 2 * digits_of(way[1]) + (way[0] < 1))


def _label(card: Scorecard, columns: tuple[str, ...], band: Band) -> str:
    codes = [
        word for each in card.model.columns if (each.name,) == columns for word in each.missing
    ]
    is_gap = codes and band.label == "not known"
    return f"{band.label} (or {', '.join(codes)})" if is_gap else band.label


def _totals_text(band: RiskBand) -> str:
    return str(band.low) if band.low == band.high else f"{band.low} to {band.high}"


def _risk_text(band: RiskBand) -> str:
    return " to ".join(dict.fromkeys(map(rough_risk_text, (band.least, band.most))))


def _notes(card: Scorecard) -> Iterator[str]:
    is_graded = any(band.share for item in card.items for band in item.bands)
    yield "Take one band of each item, and add up."
    if is_graded:
        yield "Part of a step earns its part."
    if any(band.label == "otherwise" for item in card.items for band in item.bands):
        yield "On a value that is not known, a test fails and its negation holds."
    tests = (leaf for item in card.items for term in item.part.formulas for leaf in leaves(term))
    known = {each.name for each in card.model.columns if each.values}
    if any(isinstance(test, Variable) and test.column not in known for test in tests):
        yield "Where a cell is a degree between 0 and 1, a term earns its degree's share."
    if card.cut_off is None:
        return
    if is_graded or card.start % 1:
        yield "Round the total to the nearest point, halves up."
    own, other = (class_words(card.model, label) for label in card.model.rule.labels)
    way, rest = ("less", "More") if card.scale else ("more", "Less")
    if card.start <= card.cut_off <= card.most + 0.5:
        yield f"A total of {card.cut_off} or {way} gives {own}. {rest} gives {other}."
    else:
        is_own = (card.cut_off < card.start) != bool(card.scale)
        yield f"Every total gives {own if is_own else other}."
    if scale := card.scale:
        points, odds, double = map(number_text, scale)
        yield f"{points} points are odds of {odds} to 1 against, and {double} more double the odds."
        if card.blur:
            yield f"Points are rounded: within {card.blur} of the cut-off, the rule itself decides."
    elif shift := round(card.offset + card.start):
        way = "more" if shift > 0 else "less"
        yield f"The card's total is {abs(shift)} {way} than that of the rule's text."
