"""The usual spellings of missing and of yes and no, and when two spellings are one."""

import unicodedata
from collections.abc import Collection, Iterable

# In any letter case. `none` is not here: it is an odour, a treatment, an answer.
MISSING = frozenset({"", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "\\n"})
# Sodium and a name.
NOT_MISSING = frozenset({"Na", "Nan"})
# These are gaps among numbers and dates, and values elsewhere, as in the classes + and -.
PLACEHOLDERS = frozenset(
    {"-", "--", "\u2013", "\u2014", ".", "..", "NaT", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!"}
)

TRUTH = {
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0"), False),
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0"), True),
}
LETTER_PAIRS = ({"y", "n"}, {"t", "f"})
# Up to this length, letter case may be all that tells two codes apart: a and A, Aa and AA.
LONGEST_CODE = 2


def folded(text: str) -> str:
    """The text without its letter case and spaces."""
    return "".join(unicodedata.normalize("NFC", text).casefold().split())


def value_key(text: str) -> str:
    """Equal for two spellings of a value. A space between digits counts: 1 12 is not 11 2."""
    if any(map(str.isdigit, text)):
        return " ".join(map(folded, text.split()))
    return folded(text)


def is_code(text: str) -> bool:
    return len(text) <= LONGEST_CODE and text.lower() != "no"


def is_missing(text: str) -> bool:
    return text.lower() in MISSING and text not in NOT_MISSING


def truth(text: str) -> bool | None:
    return TRUTH.get(text.lower())


def are_yes_and_no(texts: Collection[str]) -> bool:
    """Whether all are words for yes or no. The letters n and f side by side are codes."""
    if not texts or any(truth(text) is None for text in texts):
        return False
    letters = {text.lower() for text in texts if len(text) == 1 and text.isalpha()}
    return any(letters <= pair for pair in LETTER_PAIRS)


def same_name(name: str, names: Iterable[str]) -> str | None:
    """The name itself if it is there, else the only one that differs just in case or spaces."""
    names = list(names)
    if name in names:
        return name
    alike = [other for other in names if folded(other) == folded(name)]
    return alike[0] if len(alike) == 1 else None
