"""How far the card must shrink to print on one page. A style sheet cannot measure it."""

from collections.abc import Sequence
from math import ceil

from lukas.page.checklist import Line
from lukas.page.record import Step

# All in printer's points. Under the title, both A4 and Letter leave this room.
WIDTH, HEIGHT = 480, 560
# A letter of a test and of a ramp's working, in a wide font; and the columns beside a term.
LETTER, SMALL_LETTER, BESIDE = 5.5, 4.4, 130
# A line of text, and the space around a term.
LINE, PADDING = 15, 4
# The width of a total in the table of risks; and the height of all headings and notes.
TOTAL, NOTES = 44, 150
# Smaller print cannot be read, so a longer card runs on to a second page.
LEAST_PERCENT = 55


def print_zoom(terms: Sequence[Line], steps: Sequence[Step]) -> float:
    lengths = [
        LETTER * len(str(term.formula))
        + SMALL_LETTER * sum(len(f"{name} counts {working}") for name, working in term.ramps)
        for term in terms
    ]
    total = PADDING + LINE * (3 if steps and steps[0].true else 2)
    for percent in range(100, LEAST_PERCENT - 1, -1):
        width = WIDTH * 100 / percent
        height = NOTES + total * ceil(len(steps) / (width // TOTAL))
        height += sum(PADDING + LINE * ceil(length / (width - BESIDE)) for length in lengths)
        if height * percent / 100 <= HEIGHT:
            break
    return percent / 100
