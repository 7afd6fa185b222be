"""How far the card must shrink to print on one page. A style sheet cannot measure it."""

from math import ceil

from lukas.exports.cards.wording import Wording

# All in printer's points. Under the title, both A4 and Letter leave this room.
WIDTH, HEIGHT = 480, 560
# A letter in a wide font, the space after a band, and the column to write in.
LETTER, AFTER_BAND, BLANK = 5.8, 16, 70
# A line of text, the space around a row, and all headings and notes.
LINE, PADDING, NOTES = 15, 5, 150
# Smaller print cannot be read, so a longer card runs on to a second page.
LEAST_PERCENT = 55


def print_zoom(card: Wording) -> float:
    groups = card.items.groups
    names = LETTER * max((len(group[0][0]) for group in groups), default=0)
    lengths = [sum(LETTER * len(a + b) + AFTER_BAND for _, a, b in group) for group in groups]
    risks = (LINE + PADDING) * len(card.risks.groups if card.risks else ())
    for percent in range(100, LEAST_PERCENT - 1, -1):
        width = WIDTH * 100 / percent
        room = max(width - BLANK - names, width / 2)
        height = NOTES + risks + sum(PADDING + LINE * ceil(length / room) for length in lengths)
        if height * percent / 100 <= HEIGHT:
            break
    return percent / 100
