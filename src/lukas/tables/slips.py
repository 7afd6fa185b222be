"""Spellings that are probably slips for one another."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from lukas.logic.cells import Cells
from lukas.tables.words import is_code, value_key

# In a shorter word, one letter makes another word: low and row, type A and type B.
SHORTEST_WORD = 4
# A label is a slip of the finger only if its twin is so many times as common.
TYPO_RARITY = 10
# With more labels than this, near ones are to be expected, and comparing all pairs is slow.
MOST_COMPARED = 100
LONGEST_COMPARED = 100
# A warning gives this many examples at most.
SLIPS_SHOWN = 3
# What sticks to a cell's ends. Signs such as + and < have a meaning.
_STRAY_MARKS = ".,;:!\"'` "


def bare_key(text: str) -> str:
    """Equal for texts that differ in case, spaces, accents, hyphens or stray punctuation."""
    stem = text.rstrip(_STRAY_MARKS).lstrip("\"'` ")
    if is_code(stem):
        return stem
    signs = unicodedata.normalize("NFKD", re.sub(r"(?<=\D)[-_](?=\D)", " ", stem))
    return value_key("".join(s for s in signs if unicodedata.category(s) not in ("Mn", "Cf")))


def is_typo(one: str, other: str) -> bool:
    """Whether one letter of a word is added, lost, changed, or swapped with the next."""
    ones, others = (re.split(r"[\W_]+", text.casefold()) for text in (one, other))
    differing = [pair for pair in zip(ones, others, strict=False) if pair[0] != pair[1]]
    if len(ones) != len(others) or len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(long) < SHORTEST_WORD or not (short + long).isalpha():
        return False
    at = next((at for at, sign in enumerate(short) if sign != long[at]), len(short))
    swapped = long[:at] + long[at : at + 2][::-1] + long[at + 2 :]
    return long[at + 1 :] in (short[at:], short[at + 1 :]) or short == swapped


def nearest(text: str, others: Sequence[str]) -> str:
    return max(others, key=lambda other: likeness(text, other))


def likeness(one: str, other: str) -> float:
    """From 0 to 1. Only the start of a long text counts, since the work grows with its square."""
    return SequenceMatcher(
        None, bare_key(one[:LONGEST_COMPARED]), bare_key(other[:LONGEST_COMPARED])
    ).ratio()


def rows_text(count: int) -> str:
    return f"{count:,} row{'s' * (count != 1)}"


def listed(examples: Sequence[str]) -> str:
    unshown = len(examples) - SLIPS_SHOWN
    return ", ".join(examples[:SLIPS_SHOWN]) + (f" and {unshown:,} more" if unshown > 0 else "")


def counted_texts(cells: Cells) -> list[tuple[int, str]]:
    codes, texts = cells.categories
    counts = np.bincount(codes + 1, minlength=len(texts) + 1)[1:]
    return list(zip(counts.tolist(), texts, strict=True))


def label_warning(target: pd.Series) -> str | None:
    """What to say if some labels look like slips for commoner ones."""
    if target.dtype.kind != "O":
        return None
    labels = counted_texts(Cells(str(target.name), target))
    if len(labels) > MOST_COMPARED:
        return None
    ranked = sorted(((count, text, bare_key(text)) for count, text in labels), reverse=True)
    slips = []
    for place, (count, label, key) in enumerate(ranked):
        for more, twin, twin_key in ranked[:place]:
            if key == twin_key or (more >= TYPO_RARITY * count and is_typo(label, twin)):
                slips.append(f"{label!r} ({rows_text(count)}) beside {twin!r}")
                break
    if not slips:
        return None
    return f"the target {target.name!r} has {listed(slips)}; each counts as a class of its own"
