"""What other cut-offs would flag and catch, on the rows that were scored."""

from typing import NamedTuple

import numpy as np

from lukas.model.class_measures import ClassScoring
from lukas.model.ranking import Flagging
from lukas.model.risks import gate_of, rough_risk_text

# A longer table is thinned to the strictest cut-offs that reach each of these recalls.
MOST_CUT_OFFS, RECALLS = 30, np.arange(1, 21) / 20
# The precision of fewer rows would give them away.
FEWEST_FLAGGED = 5


class Line(NamedTuple):
    name: str
    total: int | None
    figures: Flagging
    is_own: bool


class CutOffTable(NamedTuple):
    """The loosest cut-off comes first."""

    head: str
    lines: list[Line]


def cut_off_table(scoring: object) -> CutOffTable | None:
    """By the total if the rule has one, and else by the risk."""
    if not isinstance(scoring, ClassScoring):
        return None
    figures, totals = scoring.overall, scoring.totals()
    ranking = totals or (figures.ranking if figures.has_risks else None)
    if not (ranking and ranking.has_both and figures.positive):
        return None
    every, is_high = ranking.flaggings(), scoring.flags_high_totals
    if totals:
        cut_off = gate_of(scoring.model.rule).k
        least = cut_off if is_high else 1 - cut_off
        place = next((at for at, each in enumerate(every) if each.rank >= least), None)
        if place is not None:
            every[place] = every[place]._replace(rank=least)
    else:
        # The rule's classes follow its risks if some cut-off flags just as it does.
        own = [
            (each and each.value) for each in map(figures.measures.get, ("recall", "specificity"))
        ]
        alike = (np.allclose((each.recall, each.specificity), own) for each in every)  # type: ignore[arg-type]
        place = next((at for at, is_alike in enumerate(alike) if is_alike), None)
    shown = {at for at, each in enumerate(every) if each.flagged * figures.rows >= FEWEST_FLAGGED}
    if len(shown) > MOST_CUT_OFFS:
        shown = {max(at for at in shown if every[at].recall >= recall) for recall in RECALLS}

    def line(at: int) -> Line:
        rank = every[at].rank
        total = int(rank if is_high else -rank) if totals else None
        return Line(str(total) if totals else rough_risk_text(rank), total, every[at], at == place)

    places = sorted(shown if place is None else shown | {place})
    head = "risk from" if not totals else "total from" if is_high else "total up to"
    return CutOffTable(head, list(map(line, places)))
